//! Capital and the solvency ratio.
