//! Random grammars and trees for the tests of ag-analyzer.
