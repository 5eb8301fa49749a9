//! The textbook notation (.agr) of ag-analyzer.
