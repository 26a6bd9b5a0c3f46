//! Learning operators.
