//! Speed of the `value` stages.

pub fn run() {}
