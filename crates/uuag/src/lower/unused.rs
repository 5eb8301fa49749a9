//! Declarations whose values reach no written rule and no caller. uuagc says nothing of these, so
//! they are hints.

use ag_frontend::{Anchor, Code, Diagnostic, Fix, Origin, Severity};
use ag_grammar::{AttributeId, Kind, Occurrence};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::Lowering;

impl Lowering<'_> {
    pub(super) fn report_unused(&mut self) {
        let is_needed = self.needed_attributes();
        let anchors = self.map.attributes.iter().map(|source| source.anchor);
        let mut settled: FxHashSet<Anchor> =
            anchors.zip(&is_needed).filter(|(_, is)| **is).map(|(a, _)| a).collect();
        for (id, known) in self.attributes.iter_enumerated().filter(|&(id, _)| !is_needed[id]) {
            let anchor = self.map.attributes[id].anchor;
            if known.declaration.is_some()
                && settled.insert(anchor)
                && !self.report.doubts(known.name)
            {
                let message = format!("the attribute `{}` is never read", known.name);
                let hint = Diagnostic::new(Code::UNUSED_ATTRIBUTE, Severity::Hint, anchor, message);
                self.report.add(hint.with_fix(Fix::RemoveAttribute(id)));
            }
        }
    }

    fn needed_attributes(&self) -> IndexVec<AttributeId, bool> {
        // Without a `WRAPPER`, host code may call any symbol's semantics.
        let all_are_called = self.options.wrap_all || !self.wrappers.raw.contains(&true);
        let results = self.grammar.attributes.iter_enumerated().filter(|(_, attribute)| {
            attribute.kind == Kind::Synthesized
                && (all_are_called || self.wrappers[attribute.symbol])
        });
        let mut is_needed = index_vec![false; self.attributes.len()];
        results.for_each(|(id, _)| is_needed[id] = true);
        // An implied rule needs its sources only if its target is needed.
        let mut carried = vec![];
        for (production, source) in self.grammar.productions.iter().zip(&self.map.productions) {
            for (rule, source) in production.rules.iter().zip(&source.rules) {
                for read in rule.uses.iter().filter_map(|used| used.attribute()) {
                    match (source.origin, &rule.defines[..]) {
                        _ if is_needed[read] => {}
                        (Origin::Implied(_), &[Occurrence::Attribute(_, target)])
                            if !is_needed[target] =>
                        {
                            carried.push((target, read));
                        }
                        _ => is_needed[read] = true,
                    }
                }
            }
            let ordered =
                production.orderings.iter().flat_map(|ordering| [ordering.first, ordering.then]);
            ordered.filter_map(Occurrence::attribute).for_each(|id| is_needed[id] = true);
        }
        carried.retain(|&(_, read)| !is_needed[read]);
        carried.sort_unstable_by_key(|&(target, _)| target);
        let mut pending: Vec<_> = is_needed.indices().filter(|&id| is_needed[id]).collect();
        while let Some(attribute) = pending.pop() {
            let start = carried.partition_point(|&(target, _)| target < attribute);
            for &(_, read) in carried[start..].iter().take_while(|&&(to, _)| to == attribute) {
                if !std::mem::replace(&mut is_needed[read], true) {
                    pending.push(read);
                }
            }
        }
        is_needed
    }
}
