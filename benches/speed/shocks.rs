//! Speed of the `shocks` stages.

pub fn run() {}
