//! Limits that every notation shares. Past one, the answer is a `limit` diagnostic.

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
/// Files that include one another in a chain.
pub const INCLUDE_DEPTH: usize = 200;
/// Attribute occurrences and rules of one grammar once shorthand is expanded.
pub const EXPANSION: usize = 5_000_000;
/// Attribute occurrences of one production. Its closure is quadratic in this.
pub const PRODUCTION_SIZE: usize = 20_000;
