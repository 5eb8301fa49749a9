//! The editor features, in offsets and plain structs. Each is written once for all notations, and
//! knows nothing of LSP or JSON, so the command line and the server cannot disagree.
//!
//! A [`Host`] takes changes. A [`Snapshot`] of it answers questions, from any thread; each feature
//! adds its methods to `Snapshot` in its own module.

mod actions;
mod analysis;
mod completion;
mod control_file;
mod diagnostics;
mod explain;
#[cfg(test)]
mod fixture;
mod format;
mod hints;
mod host;
mod hover;
mod implied;
#[cfg(test)]
mod incremental;
mod lenses;
mod markup;
mod names;
mod navigation;
mod overview;
mod pictures;
mod rename;
mod run;
#[cfg(test)]
mod samples;
mod semantic_tokens;
mod storage;
mod trial;
#[cfg(test)]
mod typing;
mod value_flow;
mod verdicts;
mod view;
mod visit_sequences;
mod wording;

pub use ag_db::{Contents, Disk, Level, Order, Overrides, without_lone_returns};
pub use ag_eval::{AnnotationKind, Solver};
pub use ag_frontend::{
    Code, Edit, FileId, NameKind, Notation, OutlineItem, Project, Role, Severity, Span, UNSAVED,
    Unit, did_you_mean, limits, normalize,
};
pub use ag_grammar::{Class, Kind};
pub use ag_syntax::{TextRange, TextSize};

pub use crate::actions::{Action, Resolve};
pub use crate::analysis::Analysis;
pub use crate::completion::{Completion, CompletionKind, Completions};
pub use crate::diagnostics::{Checked, Diagnostic, Effort};
pub use crate::explain::{codes, explain};
pub use crate::hints::{Hint, HintKinds};
pub use crate::host::{Cancelled, Host, Position, Snapshot};
pub use crate::hover::Hover;
pub use crate::lenses::Lens;
pub use crate::markup::{Block, Inline, plain_text};
pub use crate::navigation::{
    Dependency, Destination, Fold, FoldKind, Handle, Jump, Value, WorkspaceSymbol,
};
pub use crate::pictures::{Link, Picture, PictureKind, PictureRequest, SubjectNames, Theme};
pub use crate::run::{
    CellContent, NodeAttribute, Refusal, RunProblem, RunReport, RunRequest, RunStep, Slot,
    Statistics, TreeGraph, TreeNode,
};
pub use crate::semantic_tokens::{SemanticToken, TokenKind};
pub use crate::verdicts::ClassSummary;
pub use crate::visit_sequences::{Subject, VisitSequences};
pub use crate::wording::plural;
