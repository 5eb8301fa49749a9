//! The one binary: the command line, and the language server behind `lsp`.

mod cli;
mod disk;
mod position;
mod server;

use std::process::ExitCode;

use clap::Parser;

/// Syntax trees are walked recursively, to a depth that the parsers bound.
const STACK_SIZE: usize = 32 << 20;

fn main() -> ExitCode {
    let arguments = cli::Arguments::parse();
    let level = std::env::var("AG_ANALYZER_LOG").ok().and_then(|level| level.parse().ok());
    let level = level.unwrap_or(tracing::Level::WARN);
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(level).init();

    match spawn("main", || arguments.run()).join() {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => cli::could_not_run(&error),
        Err(_) => cli::could_not_run(&anyhow::anyhow!("ag-analyzer met a fault of its own")),
    }
}

fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> std::thread::JoinHandle<T> {
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_SIZE);
    thread.spawn(work).expect("the system has no room for a thread")
}

/// For work on many grammars at once. Starting the threads is wasted on one.
fn start_thread_pool() {
    let _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build_global();
}
