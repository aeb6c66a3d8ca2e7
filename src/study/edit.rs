//! Editing sections as text, and saving the study.
