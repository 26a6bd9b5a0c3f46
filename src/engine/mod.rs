//! A verified plan that judges steps.
