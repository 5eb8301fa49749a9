//! Takes a text through parsing, lowering, analysis and storage. Any panic is a finding.

use std::path::{Path, PathBuf};

use ag_ide::{Contents, Disk, Effort, Host, Position, TextSize};

/// A fuzzed include must not reach the real disk.
struct NoDisk;

impl Disk for NoDisk {
    fn read(&self, _: &Path) -> Contents {
        Contents::Missing
    }

    fn list(&self, _: &Path, _: bool) -> Vec<PathBuf> {
        vec![]
    }
}

pub fn exercise(name: &str, text: &str) {
    let mut host = Host::new(NoDisk);
    let file = host.snapshot().file(&Path::new("/fuzz").join(name));
    host.set_text(file, text.to_owned());
    let snapshot = host.snapshot();
    let projects = snapshot.projects_of(file);
    assert!(!projects.is_empty(), "every file is in a grammar");
    for project in projects {
        for diagnostic in &snapshot.check(&project.unit, Effort::Full).diagnostics {
            for span in diagnostic.related.iter().map(|it| it.0).chain([diagnostic.span]) {
                let range = std::ops::Range::<usize>::from(span.range);
                assert!(snapshot.text(span.file).get(range).is_some(), "{diagnostic:?}");
            }
        }
        snapshot.overview(&project.unit);
    }
    let middle = text.floor_char_boundary(text.len() / 2);
    snapshot.hover(Position { file, offset: TextSize::new(middle as u32) });
}
