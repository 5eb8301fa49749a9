//! One module for each family of requests. A handler is a function of a `World` and the params.

pub(super) mod actions;
pub(super) mod annotations;
pub(super) mod diagnostics;
pub(super) mod hover;
pub(super) mod navigation;
pub(super) mod pictures;
pub(super) mod run;
pub(super) mod semantic_tokens;
pub(super) mod structure;
pub(super) mod visits;
pub(super) mod writing;
