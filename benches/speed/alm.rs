//! Speed of the `alm` stages.

pub fn run() {}
