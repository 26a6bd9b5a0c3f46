//! Model to plan text.
