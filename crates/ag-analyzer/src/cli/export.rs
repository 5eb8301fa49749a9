//! `ag-analyzer export`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Error, Result};
use clap::ValueEnum;

use super::print;
use super::workspace::Reading;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A grammar file
    file: PathBuf,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The order of a LIDO specification's attributes, as options for LIGA
    Ctl,
}

impl Arguments {
    pub(super) fn run(self) -> Result<ExitCode> {
        let workspace = self.reading.open_file(&self.file)?;
        let (snapshot, unit) = (workspace.snapshot(), &workspace.units[0]);
        let text = match self.to {
            Format::Ctl => snapshot.export_control(unit),
        };
        print(&text.map_err(Error::msg)?)?;
        Ok(ExitCode::SUCCESS)
    }
}
