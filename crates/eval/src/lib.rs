//! Runs an .agr grammar on an input.
