//! `uuagc_options`, where uuagc's Cabal plug-in finds each root and its flags.
//!
//! ```text
//! file: "src/Types.ag"
//! options: data, module "Types", self
//! ```

use crate::options::FLAGS_WITH_VALUE;

pub(crate) const NAME: &str = "uuagc_options";

#[derive(Debug, PartialEq)]
pub(crate) struct Entry<'t> {
    pub(crate) file: &'t str,
    pub(crate) flags: Vec<String>,
}

#[derive(Clone, Copy)]
enum Token<'t> {
    Word(&'t str),
    Quoted(&'t str),
}

/// What it cannot read is passed over, so that one slip does not lose the other entries.
pub(crate) fn entries(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry> = vec![];
    let mut in_options = false;
    let mut tokens = tokens(text).peekable();
    while let Some(token) = tokens.next() {
        let Token::Word(word) = token else { continue };
        let quoted = tokens.next_if(|token| matches!(token, Token::Quoted(_)));
        match (word, quoted, entries.last_mut()) {
            ("file", Some(Token::Quoted(file)), _) => {
                entries.push(Entry { file, flags: vec![] });
                in_options = false;
            }
            ("options", ..) => in_options = true,
            (_, _, Some(entry))
                if in_options && !FLAGS_WITH_VALUE.split(' ').any(|f| f == word) =>
            {
                entry.flags.push(format!("--{word}"));
            }
            _ => {}
        }
    }
    entries
}

fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        loop {
            let after = |closer| rest.split_once(closer).map_or("", |(_, after)| after);
            let first = rest.chars().next()?;
            if rest.starts_with("--") {
                rest = after("\n");
            } else if rest.starts_with("{-") {
                rest = after("-}");
            } else if first == '"' {
                let quoted;
                (quoted, rest) = rest[1..].split_once(['"', '\n'])?;
                return Some(Token::Quoted(quoted));
            } else if first.is_alphabetic() {
                let length = rest.find(|c: char| !c.is_alphanumeric() && c != '-');
                let word;
                (word, rest) = rest.split_at(length.unwrap_or(rest.len()));
                return Some(Token::Word(word));
            } else {
                rest = &rest[first.len_utf8()..];
            }
        }
    })
}
