//! Dependencies, classes and visit sequences: pure functions of a `Grammar`.

mod budget;
mod schedule;

pub use crate::budget::{Budget, OutOfBudget};
pub use crate::schedule::{Partition, Plan, Schedule, Step, Visit};
