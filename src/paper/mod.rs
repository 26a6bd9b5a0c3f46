//! The paper's algorithms as printed.
