//! Which files make up which grammar.

use std::path::{Path, PathBuf};

use crate::FileId;

/// The folder under which buffers that are not on disk have their paths.
pub const UNSAVED: &str = "/ag-analyzer-unsaved";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Notation {
    Agr,
    Uuag,
    Lido,
}

impl Notation {
    pub const ALL: [Notation; 3] = [Notation::Agr, Notation::Uuag, Notation::Lido];
    pub const CONFIG_FILE: &str = "ag-analyzer.toml";

    pub fn of(path: &Path) -> Option<Notation> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "agr" => Some(Notation::Agr),
            "ag" | "lag" => Some(Notation::Uuag),
            "lido" => Some(Notation::Lido),
            _ => None,
        }
    }

    /// As [`Notation::of`], counting a list of LIDO files too.
    pub fn of_root(path: &Path) -> Option<Notation> {
        let is_list = path.extension().is_some_and(|extension| extension == "specs");
        Notation::of(path).or(is_list.then_some(Notation::Lido))
    }

    /// Whether a file is a grammar, or says something about one.
    pub fn is_relevant(path: &Path) -> bool {
        let is = |part: Option<&std::ffi::OsStr>, names: &[&str]| {
            part.and_then(|part| part.to_str()).is_some_and(|part| names.contains(&part))
        };
        Notation::of(path).is_some()
            || is(path.extension(), &["specs", "ctl", "con", "eta"])
            || is(path.file_name(), &[Notation::CONFIG_FILE, "uuagc_options"])
    }
}

/// What to lower: the identity of one grammar.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Unit {
    pub notation: Notation,
    /// Not empty. The first names the grammar in messages.
    pub roots: Vec<FileId>,
    /// The notation's own options, given or inferred, with paths made absolute.
    pub flags: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Project {
    pub unit: Unit,
    /// The roots and all they include.
    pub members: Vec<FileId>,
}

/// One `[[grammar]]` entry of an `ag-analyzer.toml`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Configured {
    pub notation: Notation,
    /// The folder of that file, which paths in `flags` are relative to.
    pub base: PathBuf,
    /// Absolute. The root file, or for LIDO all of the files.
    pub files: Vec<PathBuf>,
    pub flags: Vec<String>,
    /// Absolute. For LIDO, generated `.lido` files that supply library modules and rules.
    pub generated: Vec<PathBuf>,
}
