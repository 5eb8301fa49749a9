mod iteration;
mod large;
mod papers;
mod search;
mod soundness;
pub(crate) mod support;
