//! The limits on a grammar's size, each checked before anything of that size is built.

use ag_frontend::{Anchor, Code, Diagnostic, limits};
use ag_grammar::SymbolId;

use super::Lowering;

pub(super) type Limited = Result<(), Box<Diagnostic>>;

/// A production takes about the memory of this many attribute occurrences.
const PRODUCTION_WEIGHT: usize = 4;

/// Counts up to [`limits::EXPANSION`].
#[derive(Default)]
struct Total(usize);

impl Total {
    fn add(&mut self, size: usize, anchor: Anchor) -> Limited {
        self.0 = self.0.saturating_add(size);
        within(self.0, limits::EXPANSION, "the grammar", anchor)
    }

    fn add_production(&mut self, size: usize, header: Anchor) -> Limited {
        within(size, limits::PRODUCTION_SIZE, "this production", header)?;
        self.add(size + PRODUCTION_WEIGHT, header)
    }
}

fn within(size: usize, limit: usize, what: &str, anchor: Anchor) -> Limited {
    if size <= limit {
        return Ok(());
    }
    let message = format!("{what} has more than {limit} attribute occurrences");
    Err(Diagnostic::error(Code::LIMIT, anchor, message).into())
}

impl Lowering<'_> {
    /// From the text alone. A terminal counts once, for its lexeme.
    pub(super) fn check_written_size(&self) -> Limited {
        let mut total = Total::default();
        for production in self.all(|it| &it.productions) {
            let size = production.rhs.len().max(production.rules.len());
            total.add_production(size, production.header)?;
        }
        for declaration in self.all(|it| &it.declarations) {
            // Each is an attribute, and at least one occurrence.
            let each = 2 * declaration.attributes.len();
            declaration.symbols.iter().try_for_each(|name| total.add(each, name.anchor))?;
        }
        Ok(())
    }

    /// Once each symbol has its attributes.
    pub(super) fn check_size(&self) -> Limited {
        let mut total = Total::default();
        let count = |(_, it): (_, SymbolId)| self.grammar.symbols[it].attributes.len().max(1);
        for (id, production) in self.grammar.productions.iter_enumerated() {
            total.add_production(production.places().map(count).sum(), self.items[id].header)?;
        }
        Ok(())
    }
}
