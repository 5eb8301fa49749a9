//! Turns relations into directed rules, after Tokuda, "An Attribute Assignment View of
//! Non-procedural Computing Systems", section 6.1, which shows the idea and gives no algorithm.
//!
//! Each `rel` attribute needs a kind such that, in every production, the equations give each output
//! from the inputs. `directions` searches for the kinds, which is exponential at worst and
//! therefore has a budget; `equations` derives the rules of one production.

mod directions;
mod equations;

use ag_frontend::{Anchor, Context, Edit};
use ag_grammar::{Kind, SymbolId};
use rustc_hash::FxHashSet;

use self::directions::{Kinds, Search};
use self::equations::System;
use crate::editing::{Document, node_at};
use crate::lower::Resolved;
use crate::syntax::kind::{Node, SyntaxKind as K, children, tokens};
use crate::syntax::spelling;

/// How many assignments of kinds are put to the caller's test.
const CANDIDATES: usize = 64;

/// The declarations of `rel` attributes, and the relations.
pub fn relational_anchors(context: Context<'_>) -> impl Iterator<Item = Anchor> {
    let of = |it: &'_ Resolved| {
        let declarations = it.relational.iter().flatten().map(|it| it.anchor);
        declarations.chain(it.productions.iter().flat_map(|it| it.relations.clone())).collect()
    };
    context.lowered.private::<Resolved>().map_or(Vec::new(), of).into_iter()
}

/// The first rewriting that `is_acceptable` passes, which is where circularity is ruled out.
/// Equations are read as they are written before any is solved for an operand.
pub fn direct_relations(
    context: Context<'_>,
    is_acceptable: &mut dyn FnMut(&[Edit]) -> bool,
) -> Option<Vec<Edit>> {
    let resolved = context.lowered.private::<Resolved>()?;
    for may_invert in [false, true] {
        let systems = resolved
            .productions
            .indices()
            .map(|id| System::read(context, resolved, id, may_invert));
        let systems: Vec<_> = systems.collect::<Option<_>>()?;
        let candidates = Search::new(&context.lowered.grammar, resolved, &systems).take(CANDIDATES);
        let mut rewritings =
            candidates.filter_map(|kinds| edits(context, resolved, &systems, &kinds));
        if let Some(found) = rewritings.find(|it| is_acceptable(it)) {
            return Some(found);
        }
    }
    None
}

fn edits(
    context: Context<'_>,
    resolved: &Resolved,
    systems: &[System],
    kinds: &Kinds,
) -> Option<Vec<Edit>> {
    let mut edits = vec![];
    for system in systems {
        for (anchor, lines) in system.rules(kinds)? {
            let (document, range) =
                (Document::new(context, anchor.file), context.sources.span(anchor).range);
            edits.push(document.replace_with_lines(range, &lines));
        }
    }
    let mut seen = FxHashSet::default();
    for name in resolved.relational.iter().flatten() {
        let declaration = node_at(context, name.anchor, K::AttrDeclaration)?;
        if seen.insert((name.anchor.file, declaration.text_range())) {
            let document = Document::new(context, name.anchor.file);
            edits.extend(redeclare(&document, resolved, &declaration, kinds));
        }
    }
    Some(edits)
}

/// An attribute whose kind differs among the symbols is left to follow from its definitions.
fn redeclare(
    document: &Document<'_>,
    resolved: &Resolved,
    declaration: &Node,
    kinds: &Kinds,
) -> Vec<Edit> {
    let words = |node: &Node| {
        tokens(node).filter(|it| it.kind() == K::Word).map(|it| spelling::name(it.text()))
    };
    let symbols: Vec<SymbolId> =
        words(declaration).filter_map(|it| resolved.symbols.get(&it).copied()).collect();
    let has_kind = |name: &str, kind| {
        symbols.iter().all(|&symbol| {
            let index = resolved.relational[symbol].iter().position(|it| it.text == name);
            index.is_some_and(|index| kinds[symbol][index] == Some(kind))
        })
    };
    let (mut edits, mut emptied) = (vec![], vec![]);
    let is_relational = |line: &Node| line.first_token().is_some_and(|it| it.text() == "rel");
    for line in children(declaration, K::AttrLine).filter(is_relational) {
        let of_kind = |kind: Kind| {
            let names = line.children().flat_map(|group| words(&group));
            let names: Vec<_> = names.filter(|it| has_kind(it, kind)).collect();
            (!names.is_empty()).then(|| format!("{} {}", kind.short_name(), names.join(", ")))
        };
        let lines: Vec<_> =
            [Kind::Inherited, Kind::Synthesized].into_iter().filter_map(of_kind).collect();
        if lines.is_empty() {
            emptied.push(line.text_range());
        } else {
            edits.push(document.replace_with_lines(line.text_range(), &lines));
        }
    }
    edits.extend(document.remove(declaration, &emptied));
    edits
}
