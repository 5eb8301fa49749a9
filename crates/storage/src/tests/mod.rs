mod iteration;
mod papers;
mod search;
mod soundness;
pub(crate) mod support;
