//! Random grammars and trees for the tests of ag-analyzer.

mod generate;
pub mod hard;
mod notation;
mod reference;
mod tree;

pub use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub use crate::generate::{Mode, Shape, random_grammar};
pub use crate::notation::{grammar, show};
pub use crate::reference::{dependencies, is_circular};
pub use crate::tree::{Tree, random_tree};

/// Tests a property on the same `cases` seeds every time. The property fails by panicking; its
/// message should hold [`show`] of the grammar. `AG_SEED_FACTOR=100` tests 100 times as many.
pub fn for_seeds(cases: u32, property: impl FnMut(&mut Rng)) {
    let factor = std::env::var("AG_SEED_FACTOR").map_or(1, |it| it.parse().expect("a number"));
    let cases = cases * factor;
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let seeds = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let property = std::cell::RefCell::new(property);
    let outcome = TestRunner::new_with_rng(config, seeds).run(&any::<u64>().no_shrink(), |seed| {
        property.borrow_mut()(&mut Rng::with_seed(seed));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}
