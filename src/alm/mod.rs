//! The asset-liability projection.
