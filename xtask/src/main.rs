//! The chores of ag-analyzer.

mod bench;
mod code_server;
mod dist;
mod e2e;
mod editors;
mod workspace;

use clap::Parser;
use xshell::Shell;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", about)]
enum Task {
    /// Measure speed and memory, as ratios within one run
    Bench(bench::Bench),
    /// Build the VS Code extension, with the server inside, and a binary archive into dist/
    Dist(dist::Dist),
    /// Install the extension into a real VS Code and use it through a browser
    E2e(e2e::E2e),
    /// Test the set-ups for Neovim and Emacs in those editors
    Editors(editors::Editors),
}

fn main() -> anyhow::Result<()> {
    let task = Task::parse();
    let shell = Shell::new()?;
    shell.change_dir(workspace::root());
    match task {
        Task::Bench(bench) => bench.run(&shell),
        Task::Dist(dist) => dist.run(&shell),
        Task::E2e(e2e) => e2e.run(&shell),
        Task::Editors(editors) => editors.run(&shell),
    }
}
