//! Plans to other tools' formats.
