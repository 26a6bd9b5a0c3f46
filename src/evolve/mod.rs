//! Fitter plans that stay safe.
