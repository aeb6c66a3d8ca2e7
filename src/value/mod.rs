//! The value of traditional business.
