//! Our ordering, as options that LIGA understands.

use ag_frontend::Lowered;
use ag_grammar::{AttributeId, SymbolId};

use crate::lower::record::Written;

/// A `.ctl` file that asks LIGA for the given order of each symbol's attributes. `stages` answers
/// a symbol's partition as one list: inherited, then synthesized, visit after visit. `None` if
/// the grammar is not from LIDO.
pub fn control_options(
    lowered: &Lowered,
    stages: impl Fn(SymbolId) -> Vec<Vec<AttributeId>>,
) -> Option<String> {
    let written = Written::of(lowered)?;
    let mut text =
        String::from("/* The order of attributes in the visit sequences of ag-analyzer. */\n");
    for symbol in lowered.grammar.symbols.indices() {
        let mut stages = stages(symbol);
        for stage in &mut stages {
            stage.retain(|&attribute| written.control_attribute(attribute).is_some());
        }
        stages.retain(|stage| !stage.is_empty());
        if stages.len() > 1 {
            text.push('\n');
        }
        for pair in stages.windows(2) {
            for &first in &pair[0] {
                text.extend(
                    pair[1].iter().filter_map(|&then| arrange_symbol(written, first, then)),
                );
            }
        }
    }
    Some(text)
}

pub(crate) fn arrange_symbol(
    written: Written<'_>,
    first: AttributeId,
    then: AttributeId,
) -> Option<String> {
    let symbol = written.control_symbol(written.lowered.grammar.attributes[first].symbol);
    let (first, then) = (written.control_attribute(first)?, written.control_attribute(then)?);
    Some(format!("ORDER: ARRANGE FOR SYMB {symbol} EVAL {first} BEFORE {then};\n"))
}
