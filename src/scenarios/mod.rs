//! Yield curves and economic scenarios.
