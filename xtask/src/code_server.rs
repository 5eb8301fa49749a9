//! Installs code-server, a real VS Code that a browser can drive, from npm alone.
//!
//! Its own install script downloads from other hosts, so its steps are done here instead.

use std::env::var_os;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::Context;
use xshell::{Shell, cmd};

use crate::workspace::NPM;

/// The last release that runs on Node 20.
const VERSION: &str = "4.100.3";

/// Returns the script that starts it. It is kept in the user's cache, for all checkouts.
pub(crate) fn ensure_installed(shell: &Shell) -> anyhow::Result<PathBuf> {
    let cache = shell.create_dir(cache_folder()?.join("ag-analyzer"))?;
    let lock = File::create(cache.join("code-server.lock"))?;
    lock.lock()?;

    let folder = cache.join(format!("code-server-{VERSION}"));
    // Native modules fit one version of Node. The stamp is written last, so an interrupted
    // install starts over.
    let stamp = folder.join("built-for");
    let node = cmd!(shell, "node --print process.versions.modules").read()?;
    if shell.read_file(&stamp).ok().as_ref() != Some(&node) {
        shell.remove_path(&folder)?;
        install(shell, &shell.create_dir(&folder)?)?;
        shell.write_file(stamp, node)?;
    }
    Ok(folder.join("node_modules/code-server/out/node/entry.js"))
}

fn cache_folder() -> anyhow::Result<PathBuf> {
    let configured = var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    configured
        .or_else(|| std::env::home_dir().map(|home| home.join(".cache")))
        .context("neither XDG_CACHE_HOME nor HOME is set")
}

fn install(shell: &Shell, folder: &Path) -> anyhow::Result<()> {
    // The headers that came with Node, which node-gyp would otherwise download.
    let node = PathBuf::from(cmd!(shell, "node --print process.execPath").read()?);
    let prefix = node.ancestors().nth(2).context("Node is not in a bin folder")?;
    let _headers = shell.push_env("npm_config_nodedir", prefix);

    let npm = |inside: &Path, arguments: &[&str]| {
        let _inside = shell.push_dir(inside);
        cmd!(shell, "{NPM} {arguments...}").run()
    };
    let package = format!("code-server@{VERSION}");
    npm(folder, &["install", "--prefix", ".", "--ignore-scripts", &package])?;
    let vscode = folder.join("node_modules/code-server/lib/vscode");
    for inside in [&vscode, &vscode.join("extensions")] {
        npm(inside, &["install", "--ignore-scripts", "--omit=dev"])?;
    }
    let link = vscode.join("node_modules.asar");
    cmd!(shell, "ln -s node_modules {link}").run()?;
    npm(folder, &["rebuild", "argon2"])?;
    npm(&vscode, &["rebuild", "@vscode/spdlog", "native-watchdog"])?;
    Ok(())
}
