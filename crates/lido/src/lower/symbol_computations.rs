//! Checks symbol computations as they are written. A class that nothing inherits, or a computation
//! that every rule overrides, is placed nowhere, and LIGA rejects its faults all the same.

use ag_frontend::{Code, Diagnostic};
use ag_grammar::Kind;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::attributes::kind_conflict;
use super::entities::EntityId;
use crate::syntax::ast::{Access, Computation, Holder, Mode, Name};

impl<'a> Lowering<'a> {
    pub(super) fn check_symbol_computations(&mut self) {
        for id in self.entities.indices() {
            let blocks = self.entities[id].blocks.iter();
            let computations: Vec<_> =
                blocks.flat_map(|block| block.computations()).filter(|it| !it.is_faulty).collect();
            for access in computations.iter().flat_map(|computation| computation.accesses()) {
                self.check_holder(access);
            }
            for computation in &computations {
                self.check_upper_chains(computation);
            }
            self.check_repeated_targets(id, &computations);
            if self.entities[id].heirs.is_empty() {
                self.check_idle_kinds(id, &computations);
            }
        }
    }

    fn check_holder(&mut self, access: &Access) -> Option<()> {
        let name = &access.attribute;
        match access.holder {
            Holder::Symbol(_) => self.invalid(access.whole, NAMED_HOLDER),
            Holder::Rule => self.invalid(access.whole, RULE_ATTRIBUTE),
            Holder::Head | Holder::Tail if self.chain_named(name).is_none() => {
                self.not_a_chain(name)
            }
            _ => None,
        }
    }

    fn check_upper_chains(&mut self, computation: &Computation) {
        if computation.target.as_ref().and_then(marked_kind) == Some(Kind::Inherited) {
            for access in computation.accesses() {
                if self.chain_named(&access.attribute).is_some() {
                    self.invalid::<()>(access.whole, UPPER_CHAIN);
                }
            }
        }
    }

    fn check_repeated_targets(&mut self, id: EntityId, computations: &[&'a Computation]) {
        let mut firsts = FxHashMap::default();
        for &computation in computations.iter().filter(|it| it.mode != Mode::Accumulate) {
            let Some(target) = &computation.target else { continue };
            let (name, is_head) = (&target.attribute.text, target.holder == Holder::Head);
            let first: &Computation = firsts.entry((name, is_head)).or_insert(computation);
            let kinds = [first, computation].map(|it| it.target.as_ref().and_then(marked_kind));
            let is_kind_conflict = matches!(kinds, [Some(one), Some(other)] if one != other);
            if !std::ptr::eq(first, computation) && !is_kind_conflict {
                let holder = if is_head { "HEAD" } else { &self.entities[id].name.text };
                let message = format!("`{holder}.{name}` is computed twice");
                let error = Diagnostic::error(Code::DUPLICATE_RULE, computation.head, message);
                self.out.report(error.with_related(first.head, "first here"));
            }
        }
    }

    /// Where there are heirs, the conflict shows in their attributes.
    fn check_idle_kinds(&mut self, id: EntityId, computations: &[&'a Computation]) {
        let mut firsts = FxHashMap::<&str, (&Name, Kind)>::default();
        for access in computations.iter().flat_map(|computation| computation.accesses()) {
            let name = &access.attribute;
            let Some(kind) = marked_kind(access).filter(|_| self.chain_named(name).is_none())
            else {
                continue;
            };
            let (first, known) = *firsts.entry(&name.text).or_insert((name, kind));
            if known != kind {
                let label = format!("{}.{}", self.entities[id].name.text, name.text);
                self.out.report(kind_conflict(&label, (name, kind), (first.anchor, known)));
            }
        }
    }
}

pub(super) const NAMED_HOLDER: &str =
    "a symbol computation reaches its attributes through `THIS`, `SYNT` or `INH`";
pub(super) const UPPER_CHAIN: &str =
    "a chain can be used in the lower computations of a symbol only, not to compute `INH`";
pub(super) const RULE_ATTRIBUTE: &str = "a rule attribute cannot be used in a symbol computation";

fn marked_kind(access: &Access) -> Option<Kind> {
    match access.holder {
        Holder::This(kind) => kind,
        _ => None,
    }
}
