//! Calls that can only be macros. Eli's type analysis modules define some, such as
//! `DyadicContext(Expr[1], Op, Expr[2], Expr[3])`, which take symbols and expand to computations.

use ag_frontend::Code;

use super::Lowering;
use super::tree_grammar::Shape;
use crate::syntax::ast::{Computation, Source};

impl Lowering<'_> {
    /// Where library modules are unseen, a rule with such a call may compute anything.
    pub(super) fn allow_for_macros(&mut self) {
        if self.unseen.classes {
            for shape in &mut self.shapes {
                let mut computations = shape.blocks.iter().flat_map(|it| &it.body.computations);
                shape.is_damaged |= computations.any(|it| is_macro_call(shape, it));
            }
            return;
        }
        for operand in self.written_computations().into_iter().flat_map(|it| &it.operands) {
            if let Source::MacroArgument(anchor) = operand.source {
                self.out.error(Code::SYNTAX, anchor, "expected an expression or an attribute");
            }
        }
    }
}

fn is_macro_call(shape: &Shape<'_>, computation: &Computation) -> bool {
    let is_no_expression = |source: &Source| match source {
        Source::Bare(symbol) => {
            shape.places.get(&*symbol.name.text).is_some_and(|places| places[0].is_some())
        }
        other => matches!(other, Source::MacroArgument(_)),
    };
    computation.target.is_none()
        && computation.operands.iter().any(|it| is_no_expression(&it.source))
}
