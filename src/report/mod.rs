//! Results to diagnostics and JSON.
