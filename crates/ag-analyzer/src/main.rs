//! Language server and checker for attribute grammars.

fn main() {}
