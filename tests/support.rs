//! A folder of files to run the binary in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ag_testclient::Client;
use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) fn binary() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_ag-analyzer"))
}

/// The text of a file in `grammars/`.
pub(crate) fn sample(name: &str) -> String {
    fs::read_to_string(samples().join(name)).unwrap()
}

pub(crate) fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../grammars")
}

pub(crate) struct Folder(TempDir);

pub(crate) struct Outcome {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}", self.stderr))
    }
}

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::Builder::new().prefix("ag-test").tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        ag_testclient::uri(&self.path(name))
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(binary());
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Outcome { code: output.status.code().expect("no signal"), stdout, stderr }
    }

    /// An initialized server with this folder as its workspace.
    pub(crate) fn serve(&self, capabilities: Value) -> Client {
        let mut client = Client::spawn(binary());
        client.initialize(json!({ "rootUri": self.uri(""), "capabilities": capabilities }));
        client
    }
}

pub(crate) fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}
