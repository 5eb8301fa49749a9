//! Merges `RULE` blocks into productions.
//!
//! As in LIGA, `L LISTOF A | B` becomes `L ::= R` with `R ::= A R`, `R ::= B R` and an empty `R`.

use ag_frontend::{Anchor, Code, Diagnostic, Piece, ProductionSource, Severity};
use ag_grammar::{Place, Production, ProductionId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::{Lowering, SymbolFacts};
use crate::syntax::ast::{Element, Name, RuleBlock, SymbolRef};

/// A production as it is written.
#[derive(Default)]
pub(super) struct Shape<'a> {
    /// Empty for a production that `LISTOF` implies.
    pub blocks: Vec<&'a RuleBlock>,
    pub name: Option<&'a Name>,
    /// The occurrences of each named symbol, from the left side on. A terminal has no place.
    pub places: FxHashMap<&'a str, Vec<Option<Place>>>,
    pub terminals: usize,
    /// A syntax error may have cost it a computation.
    pub is_damaged: bool,
    /// The children marked with `$`.
    pub generated: Vec<Place>,
    /// For a production that `LISTOF` implies, the one that is written.
    pub list: Option<ProductionId>,
}

/// Why a symbol in a computation stands for no occurrence.
pub(super) enum Misfit {
    Absent,
    /// It occurs this often, and the index is missing or out of range.
    Index(usize),
}

impl Shape<'_> {
    /// `None` for a terminal.
    pub(super) fn place_of(&self, symbol: &SymbolRef) -> Result<Option<Place>, Misfit> {
        let places = self.places.get(&*symbol.name.text).ok_or(Misfit::Absent)?;
        let index = symbol.index.or((places.len() == 1).then_some(1));
        let place = index.and_then(|index| places.get(index.checked_sub(1)?));
        place.copied().ok_or(Misfit::Index(places.len()))
    }

    pub(super) fn is_list(&self) -> bool {
        self.blocks.first().is_some_and(|block| block.is_list)
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn build_tree_grammar(&mut self) {
        let shapes = self.merge_rules();
        self.collect_entities(&shapes);
        for id in self.entities.indices() {
            let entity = &self.entities[id];
            if entity.has_rules || entity.lacks_rules() {
                let declared = entity.blocks.first().filter(|_| !entity.has_rules);
                let declared =
                    declared.and_then(|b| b.names.iter().find(|n| n.text == entity.name.text));
                let name = declared.unwrap_or(entity.name);
                self.entities[id].symbol = Some(self.add_symbol(name.text.clone(), name.anchor));
            }
        }
        self.check_roles();
        self.check_name_spaces();
        let mut first_rules = FxHashMap::<&str, &RuleBlock>::default();
        for shape in shapes {
            let block = shape.blocks[0];
            let first = *first_rules.entry(&block.lhs.text).or_insert(block);
            if !std::ptr::eq(first, block) && (first.is_list || block.is_list) && !self.is_damaged()
            {
                let message =
                    format!("`{}` is a list, so it can have no other rule", block.lhs.text);
                // LIGA overlooks it between unnamed lists.
                let is_tolerated = [first, block].iter().all(|it| it.is_list && it.name.is_none());
                let severity = if is_tolerated { Severity::Warning } else { Severity::Error };
                let error = Diagnostic::new(
                    Code::DUPLICATE_DECLARATION,
                    severity,
                    block.production,
                    message,
                );
                self.out.report(error.with_related(first.production, "its other rule"));
            }
            if block.is_list { self.add_list(shape) } else { self.add_plain(shape) }
        }
        self.out.parents = self.out.grammar.parents();
        self.judge_sight();
    }

    /// Blocks speak of one rule if they have the same name, or if one has none and the
    /// productions are equal.
    fn merge_rules(&mut self) -> Vec<Shape<'a>> {
        let blocks = self.each(|part| &part.rules);
        let signatures: Vec<_> = blocks.iter().map(|block| block.identity()).collect();
        let mut first_named = FxHashMap::<&str, usize>::default();
        let mut names_of = FxHashMap::<&str, Vec<&Name>>::default();
        for (index, block) in blocks.iter().enumerate() {
            if let Some(name) = &block.name
                && *first_named.entry(&name.text).or_insert(index) == index
            {
                names_of.entry(&signatures[index]).or_default().push(name);
            }
        }
        let mut shapes = Vec::<Shape>::new();
        let mut shape_of = FxHashMap::<&str, usize>::default();
        for (block, signature) in blocks.iter().zip(&signatures) {
            let mut name = block.name.as_ref();
            if let Some(own) = name {
                let first = first_named[&*own.text];
                if signatures[first] != *signature {
                    let message = format!("the rule `{}` already has another production", own.text);
                    let error = Diagnostic::error(Code::DUPLICATE_DECLARATION, own.anchor, message);
                    if !self.is_damaged() {
                        self.out.report(error.with_related(blocks[first].production, "this one"));
                    }
                    name = None;
                }
            } else if let Some(names) = names_of.get(&**signature) {
                if let [first, second, ..] = names[..] {
                    let (first, second) = (&first.text, &second.text);
                    let message =
                        format!("this rule needs a name: it fits `{first}` and `{second}`");
                    self.out.error(Code::DUPLICATE_DECLARATION, block.production, message);
                }
                name = Some(names[0]);
            }
            let key = name.map_or(&**signature, |name| &*name.text);
            let index = *shape_of.entry(key).or_insert(shapes.len());
            if index == shapes.len() {
                shapes.push(Shape { name, ..Shape::default() });
            }
            shapes[index].is_damaged |= block.body.damaged;
            shapes[index].blocks.push(block);
        }
        shapes
    }

    fn add_symbol(&mut self, name: SmolStr, anchor: Anchor) -> SymbolId {
        self.out.map.symbols.push(anchor);
        self.symbols.push(SymbolFacts::default());
        self.out.grammar.add_symbol(name)
    }

    fn nonterminal(&self, name: &Name) -> Option<SymbolId> {
        self.entity(name)?.symbol
    }

    /// An unnamed rule goes by its production.
    fn begin_production(&self, shape: &mut Shape<'a>, signature: &SmolStr) -> Production {
        let lhs = &shape.blocks[0].lhs;
        shape.places.insert(&lhs.text, vec![Some(Place::LHS)]);
        let name = shape.name.map_or(signature, |name| &name.text);
        let symbol = self.nonterminal(lhs).expect("a left side is a nonterminal");
        Production::new(name.clone(), symbol, lhs.text.clone())
    }

    fn add_plain(&mut self, mut shape: Shape<'a>) {
        let block = shape.blocks[0];
        let signature = block.signature().into();
        let mut production = self.begin_production(&mut shape, &signature);
        let mut sample = vec![];
        for element in &block.rhs {
            let (name, is_generated) = match element {
                Element::Symbol { name, is_generated } => (name, *is_generated),
                Element::Literal(literal) => {
                    let inner = literal.text[1..].strip_suffix('\'').unwrap_or_default();
                    sample.push(Piece::Text(inner.replace("''", "'").into()));
                    continue;
                }
            };
            let place = self.nonterminal(name).map(|s| production.add_child(name.text.clone(), s));
            shape.places.entry(&name.text).or_default().push(place);
            shape.terminals += usize::from(place.is_none());
            shape.generated.extend(place.filter(|_| is_generated));
            if !is_generated {
                sample.push(place.map_or_else(|| Piece::Text(name.text.clone()), Piece::Child));
            }
        }
        for (name, places) in shape.places.iter().filter(|(_, places)| places.len() > 1) {
            for (index, place) in places.iter().flatten().enumerate() {
                *match place.child_index() {
                    Some(child) => &mut production.children[child].name,
                    None => &mut production.lhs_name,
                } = format_smolstr!("{name}[{}]", index + 1);
            }
        }
        self.add_production(production, shape, signature, sample);
    }

    fn add_list(&mut self, mut shape: Shape<'a>) {
        let block = shape.blocks[0];
        let (signature, list) = (block.signature().into(), &block.lhs.text);
        let mut production = self.begin_production(&mut shape, &signature);
        let all = format_smolstr!("elements of {list}");
        let mut others = self.grammar().symbols[production.lhs].productions.iter();
        let shared = others
            .find(|&&it| self.shapes[it].is_list())
            .map(|&it| self.symbol_at(it, Place::child(0)));
        let elements = shared.unwrap_or_else(|| self.add_symbol(all.clone(), block.lhs.anchor));
        let sample = vec![Piece::Child(production.add_child(all.clone(), elements))];
        let written = self.add_production(production, shape, signature, sample);

        let implied = || Shape { list: Some(written), ..Shape::default() };
        let steps = self.grammar().symbols[elements].productions.iter();
        let known = steps.filter_map(|&step| self.grammar().productions[step].children.first());
        let mut seen: FxHashSet<_> = known.map(|child| child.symbol).collect();
        for element in block.symbols() {
            let Some(symbol) = self.nonterminal(element).filter(|&symbol| seen.insert(symbol))
            else {
                continue;
            };
            let (element, rest) = (&element.text, format_smolstr!("rest of {list}"));
            let signature = format_smolstr!("{all} ::= {element}, {rest}");
            let name = format_smolstr!("{element} in {list}");
            let mut step = Production::new(name, elements, all.clone());
            let places = [step.add_child(element.clone(), symbol), step.add_child(rest, elements)];
            self.add_production(step, implied(), signature, places.map(Piece::Child).into());
        }
        if shared.is_none() {
            let end = Production::new(format_smolstr!("end of {list}"), elements, all.clone());
            self.add_production(end, implied(), format_smolstr!("{all} ::="), vec![]);
        }
    }

    fn add_production(
        &mut self,
        production: Production,
        shape: Shape<'a>,
        signature: SmolStr,
        sample: Vec<Piece>,
    ) -> ProductionId {
        let blocks = shape.list.map_or(&shape.blocks, |written| &self.shapes[written].blocks);
        let main = blocks.iter().find(|block| block.body.has_compute).unwrap_or(&blocks[0]);
        self.out.map.productions.push(ProductionSource {
            header: main.name.as_ref().map_or(main.production, |name| name.anchor),
            extents: blocks.iter().map(|block| block.whole).collect(),
            signature,
            rules: Default::default(),
            orderings: vec![],
            sample: Some(sample),
        });
        self.out.spend(blocks.len() + production.children.len());
        self.shapes.push(shape);
        self.out.grammar.add_production(production)
    }
}
