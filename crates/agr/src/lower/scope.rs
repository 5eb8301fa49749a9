//! Which symbol of a production a rule means by `E`, `E1` or `E[1]`.

use ag_grammar::Place;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Resolved;
use crate::items::{Mention, Name};

/// One symbol of a production.
#[derive(Debug, Clone)]
pub(crate) struct Written {
    /// The symbol's name, or the text of a quoted terminal.
    pub(crate) symbol: SmolStr,
    pub(crate) subscript: Option<u32>,
    /// With its subscript, as written.
    pub(crate) text: SmolStr,
    pub(crate) part: Part,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Nonterminal(Place),
    Terminal,
    Literal,
}

impl Part {
    pub(crate) fn place(self) -> Option<Place> {
        match self {
            Part::Nonterminal(place) => Some(place),
            Part::Terminal | Part::Literal => None,
        }
    }
}

impl Resolved {
    /// The symbol's name within a mention, and its subscript.
    pub(crate) fn split<'m>(&self, mention: &'m Mention) -> (&'m Name, Option<u32>) {
        match mention.subscript {
            Some(_) if self.declared.contains(&mention.whole.text) => (&mention.whole, None),
            subscript => (&mention.stem, subscript),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    /// An index into the production's symbols.
    One(usize),
    Several,
    Nothing,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Subscript {
    Exactly(Option<u32>),
    Any,
}

/// A production of a few symbols is searched; a longer one has an index.
pub(crate) struct Scope<'w> {
    written: &'w [Written],
    index: Option<FxHashMap<(&'w str, Subscript), Found>>,
}

impl<'w> Scope<'w> {
    pub(crate) fn new(written: &'w [Written]) -> Self {
        let index = (written.len() > 16).then(|| {
            let mut index = FxHashMap::default();
            for (at, it) in written.iter().enumerate().filter(|it| it.1.part != Part::Literal) {
                for subscript in [Subscript::Exactly(it.subscript), Subscript::Any] {
                    let entry = index.entry((&*it.symbol, subscript));
                    entry.and_modify(|it| *it = Found::Several).or_insert(Found::One(at));
                }
            }
            index
        });
        Scope { written, index }
    }

    /// A name with no subscript means the occurrence that has none, or else the only one.
    pub(crate) fn find(&self, symbol: &str, subscript: Option<u32>) -> Found {
        match self.search(symbol, Subscript::Exactly(subscript)) {
            Found::Nothing if subscript.is_none() => self.search(symbol, Subscript::Any),
            found => found,
        }
    }

    fn search(&self, symbol: &str, wanted: Subscript) -> Found {
        if let Some(index) = &self.index {
            return index.get(&(symbol, wanted)).copied().unwrap_or(Found::Nothing);
        }
        let fits = |it: &Written| {
            let has_subscript =
                wanted == Subscript::Any || wanted == Subscript::Exactly(it.subscript);
            has_subscript && it.part != Part::Literal && it.symbol == symbol
        };
        let mut all = (0..self.written.len()).filter(|&at| fits(&self.written[at]));
        match (all.next(), all.next()) {
            (None, _) => Found::Nothing,
            (Some(at), None) => Found::One(at),
            _ => Found::Several,
        }
    }
}
