//! Takes a production over from the last lowering, where all that it was made from is the same.
//!
//! That is its own text and what the declarations came to. A production that had anything to do
//! with the report is always lowered again, since there one finding depends on the others.

use std::ops::Range;
use std::sync::Arc;

use ag_frontend::{Anchor, Lowered};
use ag_grammar::ProductionId;
use smol_str::SmolStr;

use super::{Constructor, Details, Lowering, ProductionDetails, TooLarge};
use crate::items::{Field, RuleBlock, Shape, Use};

/// What productions read of the declarations, beyond the options and the `Grammar`.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Setting {
    /// Where each is declared, whether it is a `SELF` attribute, and its `USE`.
    attributes: Vec<(Anchor, bool, Option<Arc<Use>>)>,
    /// The nonterminals that have no constructor.
    empty: Vec<SmolStr>,
}

/// What a production was made from, and what it added beside itself.
#[derive(Debug, Clone)]
pub(super) struct Trace {
    text: Arc<Text>,
    /// Its stretch of the source map's.
    references: Range<usize>,
    /// Toward the limit on expansion.
    spent: usize,
}

#[derive(Debug)]
struct Text {
    shape: Shape,
    fields: Vec<Field>,
    blocks: Vec<(Arc<RuleBlock>, bool)>,
}

impl Text {
    fn of(constructor: &Constructor<'_>) -> Text {
        let blocks = constructor.blocks.iter().map(|&(block, is_own)| (block.clone(), is_own));
        let fields = constructor.fields.iter().copied().cloned().collect();
        Text { shape: constructor.shape, fields, blocks: blocks.collect() }
    }

    fn is_that_of(&self, constructor: &Constructor<'_>) -> bool {
        let blocks = self.blocks.iter().map(|(block, is_own)| (block, *is_own));
        self.shape == constructor.shape
            && self.fields.iter().eq(constructor.fields.iter().copied())
            && blocks.eq(constructor.blocks.iter().copied())
    }
}

/// A result whose declarations came to the same, ids included.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'e> {
    lowered: &'e Lowered,
    details: &'e Details,
}

impl<'e> Earlier<'e> {
    pub(super) fn fitting(lowered: &'e Lowered, now: &Lowering<'_>) -> Option<Self> {
        let details: &Details = lowered.private()?;
        let fits = details.options == now.options
            && details.setting == now.setting
            && lowered.grammar.symbols == now.grammar.symbols
            && lowered.grammar.attributes == now.grammar.attributes;
        fits.then_some(Earlier { lowered, details })
    }
}

impl Lowering<'_> {
    /// Growing step by step would cost as much as filling in.
    pub(super) fn make_room_as_for(&mut self, earlier: &Lowered) {
        let (references, attributes) = (earlier.map.references.len(), earlier.map.attributes.len());
        self.map.references.reserve(references + references / 16);
        self.map.attributes.reserve(attributes);
        self.grammar.attributes.reserve(attributes);
        self.attributes.reserve(attributes);
        self.attribute_ids.reserve(attributes);
    }

    pub(super) fn setting(&self) -> Setting {
        let attributes = self.attributes.iter().zip(&self.map.attributes).map(|(known, source)| {
            (source.anchor, known.is_self, known.declaration.and_then(|it| it.combine.clone()))
        });
        let empty = self.nonterminals.all.iter().filter(|(_, symbol)| symbol.is_none());
        let empty = empty.map(|(name, _)| name.text.clone());
        Setting { attributes: attributes.collect(), empty: empty.collect() }
    }

    pub(super) fn reuse_or_lower(
        &mut self,
        id: ProductionId,
        earlier: Option<Earlier<'_>>,
    ) -> Result<ProductionDetails, TooLarge> {
        if let Some(earlier) = earlier
            && let Some(trace) = &earlier.details.traces[id]
            && earlier.lowered.grammar.productions[id].name == self.grammar.productions[id].name
            && trace.text.is_that_of(&self.constructors[id])
        {
            return self.reuse(id, earlier, trace);
        }
        let text = Arc::new(Text::of(&self.constructors[id]));
        let (first, room, uses) = (self.map.references.len(), self.room, self.report.uses());
        let details = self.lower_production(id)?;
        let references = first..self.map.references.len();
        let trace = Trace { text, references, spent: room - self.room };
        self.traces.push((self.report.uses() == uses).then_some(trace));
        Ok(details)
    }

    fn reuse(
        &mut self,
        id: ProductionId,
        Earlier { lowered, details }: Earlier<'_>,
        trace: &Trace,
    ) -> Result<ProductionDetails, TooLarge> {
        self.spend(trace.spent, self.map.productions[id].header)?;
        self.grammar.productions[id] = lowered.grammar.productions[id].clone();
        let first = self.map.references.len();
        self.map.take_over(&lowered.map, id, trace.references.clone());
        let references = first..self.map.references.len();
        self.map.productions[id].signature = lowered.map.productions[id].signature.clone();
        self.traces.push(Some(Trace { references, ..trace.clone() }));
        self.reused += 1;
        Ok(details.productions[id].clone())
    }
}
