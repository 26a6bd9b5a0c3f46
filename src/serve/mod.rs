//! The JSON lines protocol.
