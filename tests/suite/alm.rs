//! Scenarios and the asset-liability model.
