//! Lowering, from text to tables.
