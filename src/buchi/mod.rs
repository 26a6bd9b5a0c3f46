//! Formulas to Büchi automata.
