mod papers;
mod soundness;
mod support;
