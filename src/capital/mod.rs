//! Capital charges, their aggregation and the solvency ratio.
