//! Speed as ratios within one run: against a peer, or against a smaller input.

mod generated;
mod helium;
mod keystrokes;
mod measure;
mod oil;
mod running;
mod stolen;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use xshell::Shell;

use self::stolen::Ticks;
use crate::workspace::Server;

#[derive(clap::Args)]
pub(crate) struct Bench {
    /// Which to run; by default, all that have what they need
    suites: Vec<Suite>,
    #[command(flatten)]
    server: Server,
    /// A folder with checkouts named `helium` and `CAS`
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// The uuagc binary
    #[arg(long, value_name = "PATH")]
    uuagc: Option<PathBuf>,
    /// A folder with LIGA's `ligaOption`, `ligaFe` and `ligaMe`
    #[arg(long, value_name = "DIR")]
    liga: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Suite {
    /// Cold check, edits, hover and completion on Helium's type inferencer, against uuagc
    Helium,
    /// The server's memory over 10,000 edits with all of Helium open (Linux)
    Memory,
    /// `analyze` of the OIL specification, against LIGA
    Oil,
    /// Ten times the rules: `check` and `analyze` of 50,000 and 500,000
    Scaling,
    /// Edits to generated grammars, against a cold check of each
    Keystrokes,
    /// `run` on 100,000 and 1,000,000 tokens, with trees that deep
    Running,
    /// Tokuda's Fig. 8: his method for relations against backtracking
    Tokuda,
}

impl Bench {
    pub(crate) fn run(self, shell: &Shell) -> Result<()> {
        let binary = self.server.binary(shell)?;
        let [corpus, uuagc, liga] = [self.corpus, self.uuagc, self.liga]
            .map(|path| path.and_then(|path| std::path::absolute(path).ok()));
        let is_chosen = !self.suites.is_empty();
        let suites = if is_chosen { &self.suites[..] } else { Suite::value_variants() };
        for suite in suites {
            let name = suite.to_possible_value().map(|it| it.get_name().to_owned());
            println!("\n{}", name.unwrap_or_default());
            let start = Ticks::now();
            match (suite, &corpus, &uuagc, &liga) {
                (Suite::Helium, Some(corpus), Some(uuagc), _) => {
                    helium::speed(&binary, corpus, uuagc)?
                }
                (Suite::Memory, Some(corpus), ..) => helium::memory(&binary, corpus)?,
                (Suite::Oil, Some(corpus), _, Some(liga)) => oil::speed(&binary, corpus, liga)?,
                (Suite::Scaling, ..) => generated::scaling(&binary)?,
                (Suite::Keystrokes, ..) => generated::keystrokes(&binary)?,
                (Suite::Running, ..) => running::linear(&binary)?,
                (Suite::Tokuda, ..) => running::tokuda(&binary)?,
                _ if is_chosen => anyhow::bail!("it needs --corpus and its peer; see --help"),
                _ => println!("  skipped: it needs --corpus and its peer"),
            }
            if let Some(percent) = start.and_then(|start| Ticks::now()?.percent_stolen_since(start))
            {
                println!("  the host held back {percent:.1}% of this machine's time");
            }
        }
        Ok(())
    }
}
