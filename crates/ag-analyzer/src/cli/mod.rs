//! The command line. Each command has a module with its `Arguments` and their `run`.

mod analyze;
mod check;
mod explain;
mod export;
mod fmt;
mod graph;
mod json;
mod render;
mod report;
mod run;
mod sarif;
mod workspace;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ColorChoice, CommandFactory, Parser, Subcommand};

/// Checks and explains attribute grammars in .agr, UUAG and LIDO.
#[derive(Parser)]
#[command(name = "ag-analyzer", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Report diagnostics. Exits with 0 if clean, 1 on errors, 2 if it could not run
    Check(check::Arguments),
    /// Show classes, DS(X), partitions, visit sequences and storage
    Analyze(analyze::Arguments),
    /// Evaluate an input with an .agr grammar, and print the root's attributes
    Run(run::Arguments),
    /// Write a grammar, or its order of evaluation, for another tool
    Export(export::Arguments),

    /// Format .agr files
    Fmt(fmt::Arguments),
    /// Draw dependency graphs, DS(X), a cycle's tree or lifetimes, as DOT
    Graph(graph::Arguments),
    /// Explain a diagnostic code, or list them all
    Explain(explain::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted for the clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
}

impl Arguments {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match self.color {
            ColorChoice::Auto => {}
            ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
            ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
        }
        match self.command {
            Command::Check(arguments) => arguments.run(),
            Command::Analyze(arguments) => arguments.run(),
            Command::Run(arguments) => arguments.run(),
            Command::Export(arguments) => arguments.run(),

            Command::Fmt(arguments) => arguments.run(),
            Command::Graph(arguments) => arguments.run(),
            Command::Explain(arguments) => arguments.run(),
            Command::Completions { shell } => {
                let mut script = vec![];
                clap_complete::generate(shell, &mut Self::command(), "ag-analyzer", &mut script);
                print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
            }
            Command::Lsp { stdio: _ } => crate::server::run(),
        }
    }
}

/// Drops colour unless it is wanted.
fn print(text: &str) -> Result<()> {
    // Stripping is slow, and this test is not, since it has no branch.
    let is_control = |byte: u8| byte.is_ascii_control() & (byte != b'\n');
    match text.bytes().fold(false, |found, byte| found | is_control(byte)) {
        true => write(anstream::stdout().lock(), text.as_bytes()),
        false => write(io::stdout().lock(), text.as_bytes()),
    }
}

/// A reader that has gone, as with `| head`, is no error.
fn write(mut out: impl Write, bytes: &[u8]) -> Result<()> {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the output"),
    }
}

pub(crate) fn could_not_run(error: &anyhow::Error) -> ExitCode {
    let _ = writeln!(io::stderr(), "error: {error:#}");
    ExitCode::from(2)
}
