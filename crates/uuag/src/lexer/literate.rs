//! Literate files: only the lines between `\begin{code}` and `\end{code}` are grammar.

use std::ops::Range;
use std::path::Path;

use ag_syntax::{SyntaxError, TextRange};

use crate::syntax::text_range;

#[derive(Default)]
pub(crate) struct Literate {
    /// The text with its prose blanked, byte for byte, so that offsets carry over.
    pub(crate) code: String,
    /// The lines of each code block.
    pub(crate) blocks: Vec<Range<usize>>,
    /// The paths in `\IN{..}` lines, which include files.
    pub(crate) includes: Vec<TextRange>,
    pub(crate) errors: Vec<SyntaxError>,
}

pub(crate) fn is_literate(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lag"))
}

pub(crate) fn read(text: &str) -> Literate {
    let mut result = Literate { code: String::with_capacity(text.len()), ..Literate::default() };
    // The line that opened the current block, and the line that will close it.
    let mut open: Option<(Range<usize>, &str)> = None;
    let unmarked = text.trim_start_matches('\u{feff}');
    result.code.push_str(&text[..text.len() - unmarked.len()]);
    for line in unmarked.split_inclusive('\n') {
        let start = result.code.len();
        let whole_line = start..start + line.len();
        match &open {
            Some((_, closer)) if !line.starts_with(closer) => {
                result.code.push_str(line);
                continue;
            }
            Some((opener, _)) => {
                result.blocks.push(opener.end..start);
                open = None;
            }
            None if line.starts_with("\\begin{code}") => open = Some((whole_line, "\\end{code}")),
            None if line.starts_with("\\begin{Code}") => open = Some((whole_line, "\\end{Code}")),
            None => result.include(start, line),
        }
        result.code.extend(line.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
    if let Some((opener, closer)) = open {
        result.blocks.push(opener.end..text.len());
        let range = text_range(opener.start, opener.start + "\\begin{code}".len());
        let message = format!("this code block has no `{closer}`");
        result.errors.push(SyntaxError { range, message });
    }
    result
}

impl Literate {
    fn include(&mut self, start: usize, line: &str) {
        const OPENER: &str = "\\IN{";
        let Some(path) = line.strip_prefix(OPENER) else { return };
        let path_start = start + OPENER.len();
        match path.find('}') {
            Some(length) => self.includes.push(text_range(path_start, path_start + length)),
            None => self.errors.push(SyntaxError {
                range: text_range(start, path_start),
                message: "expected `}` after the path".into(),
            }),
        }
    }
}
