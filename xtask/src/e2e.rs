//! Prepares the end-to-end run. Its steps are in `editors/vscode/e2e`.

use xshell::{Shell, cmd};

use crate::workspace::{self, NPM, Server};
use crate::{code_server, dist};

#[derive(clap::Args)]
pub(crate) struct E2e {
    #[command(flatten)]
    server: Server,
    /// Run only the steps whose name matches this regular expression
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
}

impl E2e {
    pub(crate) fn run(&self, shell: &Shell) -> anyhow::Result<()> {
        let binary = self.server.binary(shell)?;
        let code_server = code_server::ensure_installed(shell)?;
        shell.remove_path("target/e2e")?;
        let output = shell.create_dir("target/e2e")?;
        let vsix = dist::vsix(shell, &binary, &output)?;

        let _inside = shell.push_dir(workspace::extension());
        let only = self.only.as_ref().map(|pattern| format!("--test-name-pattern={pattern}"));
        cmd!(shell, "{NPM} run --silent e2e -- {only...} e2e/editor.test.ts")
            .env("E2E_CODE_SERVER", code_server)
            .env("E2E_VSIX", vsix)
            .env("E2E_OUTPUT", &output)
            .run()?;
        println!("screenshots are in {}", output.display());
        Ok(())
    }
}
