//! Lapse shocks calibrated on the company's own history.
