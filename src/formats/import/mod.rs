//! Graphviz DOT machines to plans.
