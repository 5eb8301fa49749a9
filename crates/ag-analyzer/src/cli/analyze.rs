//! `ag-analyzer analyze`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::styling::Style;

use super::workspace::Reading;
use super::{print, render, report};

const HEADING: Style = Style::new().bold();

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A grammar file
    file: PathBuf,
    /// Print the JSON report in place of tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub(super) fn run(self) -> Result<ExitCode> {
        let workspace = self.reading.open_file(&self.file)?;
        let diagnostics = workspace.diagnostics();
        if self.json {
            report::print_json(&workspace, &diagnostics)?;
            return Ok(ExitCode::SUCCESS);
        }
        let mut sections = workspace.snapshot().overview(&workspace.units[0]);
        if !diagnostics.is_empty() {
            sections.insert(1, ("Diagnostics", render::diagnostics(&workspace, &diagnostics)));
        }
        for (index, (title, text)) in sections.iter_mut().enumerate() {
            let gap = if index > 0 { "\n" } else { "" };
            print(&format!("{gap}{HEADING}== {title}{HEADING:#}\n"))?;
            text.truncate(text.trim_end().len());
            text.push('\n');
            print(text)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
