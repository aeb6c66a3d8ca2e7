//! Reports, manifests and comparisons.
