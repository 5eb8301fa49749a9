//! Where two texts differ.

use crate::{TextRange, TextSize};

/// The stretch of `old` outside which `new` is the same. Its ends may lie within characters.
pub fn changed_range(old: &str, new: &str) -> TextRange {
    // Whole blocks compare much faster than bytes.
    const BLOCK: usize = 64;
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let mut start = BLOCK * equal(old.chunks_exact(BLOCK), new.chunks_exact(BLOCK));
    start += equal(&old[start..], &new[start..]);
    let (old, new) = (&old[start..], &new[start..]);
    let mut same = BLOCK * equal(old.rchunks_exact(BLOCK), new.rchunks_exact(BLOCK));
    same += equal(old.iter().rev().skip(same), new.iter().rev().skip(same));
    TextRange::at(TextSize::new(start as u32), TextSize::new((old.len() - same) as u32))
}

fn equal<T: PartialEq>(
    old: impl IntoIterator<Item = T>,
    new: impl IntoIterator<Item = T>,
) -> usize {
    old.into_iter().zip(new).take_while(|(old, new)| old == new).count()
}

#[test]
fn the_ends_do_not_overlap() {
    let range = |old: &str, new: &str| std::ops::Range::<usize>::from(changed_range(old, new));
    let long = "x".repeat(200);
    assert_eq!(range(&format!("{long}ab{long}"), &format!("{long}c{long}")), 200..202);
    assert_eq!(range(&long, &long[..130]), 130..200);
    assert_eq!(range(&long[..130], &long), 130..130);
    assert_eq!(range(&long, &long), 200..200);
}
