//! The chores of ag-analyzer.

fn main() {}
