mod iteration;
mod papers;
mod search;
mod soundness;
mod support;
