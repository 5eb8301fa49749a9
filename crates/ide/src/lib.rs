//! The editor features of ag-analyzer, free of any protocol.
