//! "Did you mean".

/// The candidate nearest to `name`, if a typo could explain the difference. Ties go to the first
/// in alphabetical order, so candidates may come in any order.
pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = name.chars().count();
    if length > 100 {
        return None;
    }
    // Any one-letter name is one slip from any other, which says nothing.
    let allowed = if length == 1 { 0 } else { (length / 3).max(1) };
    let lowercase = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&other| other != name && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn suggests_slips_only() {
        assert_eq!(did_you_mean("vla", ["env", "val"]), Some("val"));
        assert_eq!(did_you_mean("e", ["T", "E"]), Some("E"));
        assert_eq!(did_you_mean("a", ["b"]), None);
        assert_eq!(did_you_mean("depth", ["env", "val"]), None);
    }
}
