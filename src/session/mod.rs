//! A plan under adaptation.
