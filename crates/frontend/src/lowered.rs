//! The result of lowering one grammar.

use std::any::Any;
use std::sync::Arc;

use ag_grammar::{Class, Grammar};

use crate::{Anchor, Diagnostic, Dialect, FileId, Severity, SourceMap};

#[derive(Debug, Default)]
pub struct Lowered {
    pub grammar: Arc<Grammar>,
    pub map: SourceMap,
    /// Everything but syntax errors and what analysis finds.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was parsed for it, the root first.
    pub files: Vec<(FileId, Dialect)>,
    /// The classes that its text asks for.
    pub required: Vec<(Class, Anchor)>,
    pub levels: Levels,
    /// Why answers could still change, where no error says so: "`Expr` has no visible rules".
    pub incomplete: Option<String>,
    /// How many productions kept the rules of an earlier result.
    pub reused: usize,
    /// What the notation keeps for its own edits.
    pub private: Option<Box<dyn Any + Send + Sync>>,
}

impl Lowered {
    pub fn private<T: Any>(&self) -> Option<&T> {
        self.private.as_ref()?.downcast_ref()
    }
}

/// How seriously the user's own toolchain takes each verdict of the analysis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Levels {
    pub circular: Severity,
    pub possibly_circular: Severity,
    pub not_partitionable: Severity,
    pub not_ordered: Severity,
}

impl Default for Levels {
    fn default() -> Levels {
        Levels {
            circular: Severity::Error,
            possibly_circular: Severity::Warning,
            not_partitionable: Severity::Warning,
            not_ordered: Severity::Warning,
        }
    }
}
