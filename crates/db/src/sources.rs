//! Parsing, memoized for each file, and the view of it that front ends get.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ag_frontend::{
    Configured, Dialect, FileId, Items, Notation, ParseInput, Parsed, Sources, Summary,
};

use crate::{Db, config, files, front_end, workspace};

#[salsa::interned]
struct Reading<'db> {
    #[returns(copy)]
    file: FileId,
    #[returns(copy)]
    notation: Notation,
    #[returns(copy)]
    dialect: Dialect,
}

#[salsa::tracked(no_eq)]
fn parse<'db>(db: &'db dyn Db, reading: Reading<'db>) -> Parsed {
    let (file, dialect) = (reading.file(db), reading.dialect(db));
    let input = ParseInput { file, path: db.path(file), text: files::text(db, file), dialect };
    front_end(reading.notation(db)).parse(input)
}

struct SharedItems(Arc<dyn Items>);

impl PartialEq for SharedItems {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(&*other.0)
    }
}

#[salsa::tracked]
fn items<'db>(db: &'db dyn Db, reading: Reading<'db>) -> SharedItems {
    SharedItems(parse(db, reading).items.clone())
}

#[salsa::tracked]
fn summary<'db>(db: &'db dyn Db, reading: Reading<'db>) -> Summary {
    parse(db, reading).summary.clone()
}

#[derive(Clone, Copy)]
pub struct DbSources<'db> {
    db: &'db dyn Db,
    notation: Notation,
}

impl<'db> DbSources<'db> {
    pub fn new(db: &'db dyn Db, notation: Notation) -> Self {
        DbSources { db, notation }
    }

    /// As [`Sources::parsed`], for as long as the database is borrowed.
    pub fn parse(self, file: FileId, dialect: Dialect) -> &'db Parsed {
        parse(self.db, self.reading(file, dialect))
    }

    fn reading(self, file: FileId, dialect: Dialect) -> Reading<'db> {
        Reading::new(self.db, file, self.notation, dialect)
    }
}

impl Sources for DbSources<'_> {
    fn file(&self, path: &Path) -> FileId {
        self.db.file(path)
    }

    fn path(&self, file: FileId) -> &Path {
        self.db.path(file)
    }

    fn exists(&self, file: FileId) -> bool {
        files::exists(self.db, files::input(self.db, file))
    }

    fn text(&self, file: FileId) -> &str {
        files::text(self.db, file)
    }

    fn parsed(&self, file: FileId, dialect: Dialect) -> &Parsed {
        self.parse(file, dialect)
    }

    fn items(&self, file: FileId, dialect: Dialect) -> &dyn Items {
        &*items(self.db, self.reading(file, dialect)).0
    }

    fn summary(&self, file: FileId, dialect: Dialect) -> &Summary {
        summary(self.db, self.reading(file, dialect))
    }

    fn workspace_files(&self) -> &[PathBuf] {
        workspace::workspace_files(self.db)
    }

    fn configured(&self) -> &[Configured] {
        config::configured(self.db)
    }
}
