//! The incremental database of ag-analyzer.
