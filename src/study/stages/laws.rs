//! The law that a setting names: a given one, or the study's own.
