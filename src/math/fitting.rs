//! Optimisers and linear solvers.
