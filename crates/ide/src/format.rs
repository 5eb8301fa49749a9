//! Formatting, which only `.agr` has.

use ag_frontend::{FileId, Notation};

use crate::Snapshot;

impl Snapshot {
    /// The whole file, formatted. `None` for another notation, or a file with syntax errors.
    pub fn format(&self, file: FileId) -> Option<String> {
        let is_text = matches!(self.contents(file), ag_db::Contents::Text(_));
        let is_agr = Notation::of(self.path(file)) == Some(Notation::Agr);
        (is_text && is_agr).then(|| ag_agr::format(self.text(file))).flatten()
    }
}
