//! The UUAG front end of ag-analyzer.
