//! A root's files, and the flags and pragmas that hold for them.

use std::path::Path;

use ag_frontend::{
    Anchor, Code, Diagnostic, FileId, Notation, Role, Severity, Sources, Target, limits,
};

use super::Lowering;
use super::report::UNKNOWN_PRAGMA;
use crate::includes::{self, Fault};
use crate::items::{Declaration, FileItems, Word};
use crate::options::{self, PRAGMAS};

impl<'a> Lowering<'a> {
    /// In the order in which uuagc reads them, which ends with the root.
    pub(super) fn read_files(
        &mut self,
        sources: &'a dyn Sources,
        root: FileId,
    ) -> (Vec<FileId>, Vec<&'a FileItems>) {
        let dialect = self.options.spelling.dialect();
        let items = |file| sources.items(file, dialect).get::<FileItems>();
        let included = includes::follow(sources, root, &self.options, &|_, _| None);
        for (file, index, outcome) in included.links {
            let Some(path) = items(file).map(|items| &items.includes[index]) else { continue };
            match outcome {
                Ok(target) => self.refer(path.anchor, Target::File(target), Role::Use),
                Err(fault) => {
                    self.report.is_blind |= !matches!(fault, Fault::Cyclic(_));
                    self.report.add(include_error(sources, root, path, fault));
                }
            }
        }
        let files: Vec<_> = included.files.iter().filter_map(|&file| items(file)).collect();
        for file in &files {
            self.report.is_blind |= file.hides_text;
            self.report.doubt(file.doubtful.iter().map(|name| name.as_str()));
        }
        if files.last().is_some_and(|root| root.spelling.ocaml) {
            self.options.pragma("ocaml");
        }
        self.report_unknown_flags(Anchor::start_of(root, dialect));
        (included.files, files)
    }

    fn report_unknown_flags(&mut self, anchor: Anchor) {
        for flag in &self.options.unknown {
            let warning =
                Diagnostic::warning(Code::CONFIG, anchor, format!("uuagc has no flag `{flag}`"));
            self.report.add(
                match ag_frontend::did_you_mean(flag.trim_start_matches('-'), options::long_names())
                {
                    Some(meant) => warning.with_note(format!("did you mean `--{meant}`?")),
                    None => warning,
                },
            );
        }
    }

    /// Of two pragmas that disagree, the one read first wins.
    pub(super) fn apply_pragmas(&mut self, declarations: &[&Declaration]) {
        for declaration in declarations.iter().rev() {
            let Declaration::Pragma(names) = declaration else { continue };
            for name in names.iter().rev().filter(|name| !self.options.pragma(&name.text)) {
                self.report.unresolved(UNKNOWN_PRAGMA, name, PRAGMAS.split(' '), || {
                    let message = format!("uuagc ignores the unknown pragma `{}`", name.text);
                    Diagnostic::new(UNKNOWN_PRAGMA, Severity::Info, name.anchor, message)
                });
            }
        }
    }
}

fn include_error(sources: &dyn Sources, root: FileId, path: &Word, fault: Fault) -> Diagnostic {
    let name = |file| sources.path(file).file_name().unwrap_or_default().to_string_lossy();
    match fault {
        Fault::Missing(folders) => {
            let base = sources.path(root).parent().unwrap_or(Path::new(""));
            let mut searched: Vec<String> = vec![];
            for folder in &folders {
                let shown = match folder.strip_prefix(base) {
                    Ok(below) if below.as_os_str().is_empty() => format!("beside `{}`", name(root)),
                    Ok(below) => format!("in `{}`", below.display()),
                    Err(_) => format!("in `{}`", folder.display()),
                };
                if !searched.contains(&shown) {
                    searched.push(shown);
                }
            }
            let message = format!("cannot find `{}`", path.text);
            let error = Diagnostic::error(Code::MISSING_INCLUDE, path.anchor, message)
                .with_note(format!("looked {}", searched.join(", ")));
            with_likely_file(error, sources, path)
                .with_note("undefined names and missing rules are not reported until it is found")
        }
        Fault::Cyclic(files) => {
            let chain: Vec<_> = files.iter().chain(&files[..1]).map(|&file| name(file)).collect();
            Diagnostic::error(
                Code::CYCLIC_INCLUDE,
                path.anchor,
                format!("`{}` includes itself", chain[0]),
            )
            .with_note(chain.join(" -> "))
        }
        Fault::TooDeep => {
            let message = format!("includes nest more than {} files deep", limits::INCLUDE_DEPTH);
            Diagnostic::error(Code::LIMIT, path.anchor, message)
        }
    }
}

/// Points to a file of that name off the search path, or else to one of a similar name.
fn with_likely_file(error: Diagnostic, sources: &dyn Sources, path: &Word) -> Diagnostic {
    let files = sources.workspace_files().iter();
    let files = files.filter(|file| Notation::of(file) == Some(Notation::Uuag));
    let written: Vec<_> = includes::candidates(&path.text).collect();
    let elsewhere = files.clone().find_map(|file| {
        let written = written.iter().find(|written| file.ends_with(written))?;
        file.ancestors().nth(written.components().count()).filter(|_| written.file_name().is_some())
    });
    match elsewhere.filter(|folder| includes::resolve_in(sources, folder, &path.text).is_some()) {
        Some(folder) => {
            error.with_note(format!("the flag `-P {}` would find it", folder.display()))
        }
        None => {
            let names = files.filter_map(|file| file.file_name()?.to_str());
            error.with_suggestion(path.anchor, &path.text, names)
        }
    }
}
