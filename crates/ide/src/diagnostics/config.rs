//! What is wrong with an `ag-analyzer.toml`.

use ag_db::ConfigProblem;
use ag_frontend::{Code, FileId, Notation, Severity, Span, Unit, did_you_mean};

use super::Diagnostic;
use crate::{Snapshot, codes, explain};

impl Snapshot {
    /// The configuration file that governs a grammar.
    pub fn config_of(&self, unit: &Unit) -> Option<FileId> {
        ag_db::settings(&self.db, ag_db::UnitKey::new(&self.db, unit)).file
    }

    pub fn is_config(&self, file: FileId) -> bool {
        self.path(file).ends_with(Notation::CONFIG_FILE)
    }

    pub fn workspace_configs(&self) -> Vec<FileId> {
        let configs =
            self.workspace_files().iter().filter(|it| it.ends_with(Notation::CONFIG_FILE));
        configs.map(|path| self.file(path)).collect()
    }

    pub fn check_config(&self, file: FileId) -> Vec<Diagnostic> {
        let at = |severity, range, text| {
            Diagnostic::new(Code::CONFIG, severity, Span { file, range }, text)
        };
        let problems = ag_db::config_problems(&self.db, file, |code| explain(code).is_some());
        let diagnostic = |problem| match problem {
            ConfigProblem::Invalid(range, why) => at(Severity::Error, range, why),
            ConfigProblem::UnknownCode(range, code) => {
                let mut it =
                    at(Severity::Warning, range, format!("no diagnostic is called `{code}`"));
                it.notes
                    .extend(did_you_mean(&code, codes()).map(|it| format!("did you mean `{it}`?")));
                it
            }
        };
        problems.into_iter().map(diagnostic).collect()
    }
}
