//! Which names are chains: those that `CHAIN` declares and, where text is unseen, those used as one.

use ag_frontend::{Code, Diagnostic};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::Chain;
use crate::lower::Lowering;
use crate::lower::attributes::{VOID, declared_names};
use crate::lower::output::Transport;
use crate::syntax::ast::{Access, Holder, Mode, Name};

impl<'a> Lowering<'a> {
    pub(in crate::lower) fn declare_chains(&mut self) {
        let mut first_declared = FxHashMap::default();
        for declared in declared_names(self.each(|part| &part.chains)) {
            let first = *first_declared.entry(&declared.name.text).or_insert(declared);
            self.check_same_type(first, declared);
            self.add_chain(
                declared.name,
                Some(declared.group.type_name.clone().unwrap_or_default())
                    .filter(|name| name != VOID),
            );
        }
        let in_symbols =
            self.each(|part| &part.symbols).into_iter().flat_map(|block| &block.attributes);
        let mut typed = FxHashSet::default();
        for attribute in declared_names(self.each(|part| &part.attrs).into_iter().chain(in_symbols))
        {
            typed.insert(&attribute.name.text);
            if let Some(chain) = first_declared.get(&attribute.name.text) {
                let message = format!("`{}` names both an attribute and a chain", chain.name.text);
                let error =
                    Diagnostic::error(Code::DUPLICATE_DECLARATION, attribute.name.anchor, message);
                self.out.report(error.with_related(chain.name.anchor, "the chain"));
            }
        }
        if !self.unseen.classes {
            return;
        }
        // A chain that unseen text declares would otherwise pass for a cycle.
        for computation in self.written_computations() {
            let target = computation.target.as_ref();
            let renews = |read: &&Access| target.is_some_and(|target| is_same_access(target, read));
            let at_ends = |access: &&Access| matches!(access.holder, Holder::Head | Holder::Tail);
            let started = target.filter(|_| computation.mode == Mode::ChainStart);
            let signs =
                computation.reads().filter(renews).chain(computation.accesses().filter(at_ends));
            for name in signs.chain(started).map(|access| &access.attribute) {
                if !typed.contains(&name.text) {
                    self.add_chain(name, self.type_of(None, name).1.then(Default::default));
                }
            }
        }
    }

    fn add_chain(&mut self, name: &'a Name, type_name: Option<smol_str::SmolStr>) {
        self.chains.named.entry(&name.text).or_insert_with(|| {
            let label = format_smolstr!("CHAIN {}", name.text);
            let transport =
                Transport { name: name.text.clone(), label, anchor: name.anchor, type_name };

            let (attributes, carriers, starts, heads, accesses, writers, is_misstarted) =
                Default::default();
            self.chains.all.push(Chain {
                transport,
                attributes,
                carriers,
                starts,
                heads,
                accesses,
                writers,
                is_misstarted,
            })
        });
    }
}

fn is_same_access(first: &Access, second: &Access) -> bool {
    first.attribute.text == second.attribute.text
        && match (&first.holder, &second.holder) {
            (Holder::This(_), Holder::This(_)) => true,
            (Holder::Symbol(first), Holder::Symbol(second)) => {
                (&first.name.text, first.index) == (&second.name.text, second.index)
            }
            _ => false,
        }
}
