//! The LIDO front end of ag-analyzer.
