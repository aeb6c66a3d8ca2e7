//! Lapse shocks.
