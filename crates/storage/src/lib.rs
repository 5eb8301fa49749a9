//! Lifetimes and storage of attributes.
