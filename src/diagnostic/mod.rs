//! A diagnostic as plain data.
