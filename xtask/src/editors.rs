//! Tests the set-ups for Neovim and Emacs, each in the real editor without a screen.

use std::env::consts::EXE_SUFFIX;

use xshell::{Shell, cmd};

use crate::workspace::{self, Server};

#[derive(clap::Args)]
pub(crate) struct Editors {
    #[command(flatten)]
    server: Server,
}

impl Editors {
    pub(crate) fn run(&self, shell: &Shell) -> anyhow::Result<()> {
        let binary = self.server.binary(shell)?;
        let home = shell.create_temp_dir()?;
        let (home, editors) = (home.path(), workspace::root().join("editors"));

        // The set-ups look for the server on the PATH.
        let bin = shell.create_dir(home.join("bin"))?;
        shell.copy_file(binary, bin.join(format!("ag-analyzer{EXE_SUFFIX}")))?;
        let inherited = shell.var_os("PATH").unwrap_or_default();
        let folders = [bin].into_iter().chain(std::env::split_paths(&inherited));
        let _path = shell.push_env("PATH", std::env::join_paths(folders)?);
        let _home = shell.push_env("HOME", home);

        let grammar = home.join("grammar.agr");
        shell.copy_file("grammars/kastens-stack.agr", &grammar)?;
        {
            let _inside = shell.push_dir(editors.join("neovim"));
            let test = "luafile test.lua";
            cmd!(shell, "nvim --headless -n -i NONE -u ag-analyzer.lua {grammar} -c {test}")
                .run()?;
        }
        let _inside = shell.push_dir(editors.join("emacs"));
        let test = shell.current_dir().join("test.el");
        cmd!(shell, "emacs --batch -f package-initialize -l ag-analyzer.el {grammar} -l {test}")
            .run()?;
        Ok(())
    }
}
