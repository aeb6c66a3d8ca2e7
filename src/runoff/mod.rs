//! The central projection of savings and pensions.
