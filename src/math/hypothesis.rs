//! Tests of normality, trend and independence.
