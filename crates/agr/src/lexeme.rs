//! A short text that a token's regular expression matches. It is read off the expression's syntax,
//! since compiling one would be too slow for each keystroke. Anchors such as `\b` are ignored.

use regex_syntax::hir::{Class, Hir, HirKind};

const LONGEST: usize = 100;

/// `None` if the pattern is invalid, or matches nothing short but the empty text.
pub fn lexeme(pattern: &str) -> Option<String> {
    let hir = regex_automata::util::syntax::parse(pattern).ok()?;
    [0, 1].into_iter().filter_map(|repeats| spell(&hir, repeats)).find(|it| !it.is_empty())
}

fn spell(hir: &Hir, least_repeats: u32) -> Option<String> {
    let text = match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(it) => String::from_utf8(it.0.to_vec()).ok()?,
        HirKind::Class(Class::Unicode(it)) => member(it.iter().map(|it| (it.start(), it.end())))?,
        HirKind::Class(Class::Bytes(it)) => {
            member(it.iter().map(|it| (it.start().into(), it.end().into())))?
        }
        HirKind::Capture(it) => spell(&it.sub, least_repeats)?,
        HirKind::Repetition(it) => match it.min.max(least_repeats) as usize {
            0 => String::new(),
            count => spell(&it.sub, least_repeats)?.repeat(count.min(LONGEST + 1)),
        },
        HirKind::Concat(all) => {
            all.iter().map(|it| spell(it, least_repeats)).collect::<Option<_>>()?
        }
        HirKind::Alternation(all) => {
            all.iter().filter_map(|it| spell(it, least_repeats)).min_by_key(String::is_empty)?
        }
    };
    (text.len() <= LONGEST).then_some(text)
}

/// A character of a class, and a familiar one if there is any.
fn member(ranges: impl Iterator<Item = (char, char)>) -> Option<String> {
    let ranges: Vec<_> = ranges.collect();
    let mut familiar = "1aAx0".chars().chain('!'..='~');
    let found = familiar.find(|it| ranges.iter().any(|(from, to)| (from..=to).contains(&it)));
    Some(found.or(ranges.first().map(|it| it.0))?.into())
}

#[cfg(test)]
mod tests {
    use super::lexeme;

    #[test]
    fn lexemes_are_short_and_familiar() {
        for (pattern, text) in [
            (r"\d+(\.\d+)?", "1"),
            (r"[a-zA-Z_]\w*", "a"),
            ("int|real", "int"),
            ("0x[a-f]{2}", "0xaa"),
            ("[b-d]*", "b"),
            ("[α-ω]", "α"),
        ] {
            assert_eq!(lexeme(pattern).as_deref(), Some(text), "{pattern}");
        }
        for pattern in ["(", "", "(a{1000}){1000}"] {
            assert_eq!(lexeme(pattern), None, "{pattern}");
        }
    }
}
