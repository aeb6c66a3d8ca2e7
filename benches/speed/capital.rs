//! Speed of the `capital` stages.

pub fn run() {}
