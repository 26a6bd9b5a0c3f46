//! Agents, tables and properties.
