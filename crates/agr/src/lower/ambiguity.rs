//! Uses that fit several occurrences, and how to number those.

use ag_frontend::{Anchor, Code, Diagnostic, Fix, Role};
use ag_grammar::Kind;
use rustc_hash::FxHashMap;

use super::rules::Body;
use super::scope::Part;
use super::{Lowering, Member};
use crate::items::{Element, Mention, Name};

const AMBIGUOUS_OCCURRENCE: Code = Code("ambiguous-occurrence");

type Use<'a> = (&'a Mention, &'a Name, Role);

impl<'a> Lowering<'a> {
    /// Occurrences that are spelt alike are one cause, with one fix that numbers them.
    pub(super) fn report_ambiguous(&mut self, body: &Body<'a, '_>) {
        let mut groups: Vec<Vec<Use<'_>>> = vec![];
        let mut known = FxHashMap::default();
        for &it in &body.ambiguous {
            let (stem, subscript) = self.resolved.split(it.0);
            let group = *known.entry((&stem.text, subscript)).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), vec![]);
            groups[group].push(it);
        }
        for uses in groups.into_iter().take(super::SUGGESTIONS) {
            self.report_ambiguous_name(body, &uses);
        }
    }

    fn report_ambiguous_name(&mut self, body: &Body<'a, '_>, uses: &[Use<'_>]) {
        let (stem, subscript) = self.resolved.split(uses[0].0);
        let all = 0..body.written.len();
        let same: Vec<_> = all
            .filter(|&at| {
                body.written[at].symbol == stem.text && body.written[at].part != Part::Literal
            })
            .collect();
        let mut alike = same.clone();
        alike.retain(|&at| body.written[at].subscript == subscript);
        let fitting = if alike.is_empty() { &same } else { &alike };
        let error = |holder: &Mention| {
            let (Name { text, anchor }, count) = (&holder.whole, fitting.len());
            let message = format!("`{text}` fits {count} symbols of this production");
            let error = Diagnostic::error(AMBIGUOUS_OCCURRENCE, *anchor, message);
            let places = fitting.iter().take(5).filter_map(|&at| self.anchor_at(body, at));
            places.fold(error, |error, anchor| error.with_related(anchor, "it could be this one"))
        };
        let mut errors = vec![];
        if alike.is_empty() {
            for (holder, ..) in uses {
                let fix = |&at: &usize| {
                    let (anchor, text) = (holder.whole.anchor, body.written[at].text.to_string());
                    Fix::Replace { title: format!("Change to `{text}`"), anchor, text }
                };
                errors.push(Diagnostic {
                    fixes: same.iter().take(5).map(fix).collect(),
                    ..error(holder)
                });
            }
        } else {
            let note =
                format!("tell them apart with subscripts, as in `{}`", self.numbered(stem, 1));
            let fix = self.numbering(body, stem, &alike, uses);
            errors.push(error(uses[0].0).with_note(note).with_fix(fix));
        }
        self.diagnostics.extend(errors);
    }

    fn anchor_at(&self, body: &Body<'a, '_>, at: usize) -> Option<Anchor> {
        let item = self.items[body.id];
        match at.checked_sub(1).map(|index| &item.rhs[index]) {
            None => Some(item.lhs.whole.anchor),
            Some(Element::Symbol(mention)) => Some(mention.whole.anchor),
            Some(_) => None,
        }
    }

    fn numbered(&self, stem: &Name, number: u32) -> String {
        let plain = format!("{}{number}", stem.text);
        let is_misread = stem.text.ends_with(|it: char| it.is_numeric() || it == '_')
            || self.resolved.declared.contains(&*plain);
        if is_misread { format!("{}[{number}]", stem.text) } else { plain }
    }

    /// Numbers the occurrences. Between the left side and one child, an attribute's kind says
    /// which one a rule means. Otherwise all get numbers, so that each use is asked about.
    fn numbering(
        &self,
        body: &Body<'a, '_>,
        stem: &Name,
        alike: &[usize],
        uses: &[Use<'_>],
    ) -> Fix {
        let means_child = |&(_, name, role): &Use<'_>| {
            let symbol = *self.resolved.symbols.get(&stem.text)?;
            let Member::Directed(attribute) = self.member(symbol, &name.text)? else { return None };
            Some(
                (self.grammar.attributes[attribute].kind == Kind::Synthesized)
                    == (role == Role::Use),
            )
        };
        let meanings: Option<Vec<_>> = uses.iter().map(means_child).collect();
        let meanings = meanings.filter(|_| matches!(alike, [0, _]));
        // Alternatives share their left side, whose name the others rely on.
        let is_shared = !self.items[body.id].is_first
            || self.items.get(body.id + 1).is_some_and(|next| !next.is_first);
        let keeps_lhs = meanings.is_some() || is_shared;

        let same = body.written.iter().filter(|it| it.symbol == stem.text);
        let highest = same.filter_map(|it| it.subscript).max().unwrap_or(0);
        let renamed = alike.iter().filter(|&&at| at > 0 || !keeps_lhs);
        let anchors = renamed.filter_map(|&at| self.anchor_at(body, at));
        let name = |index: u32| self.numbered(stem, highest.saturating_add(index));
        let mut edits: Vec<_> = anchors.zip((1..).map(name)).collect();
        for (it, _) in uses.iter().zip(meanings.into_iter().flatten()).filter(|it| it.1) {
            edits.push((it.0.whole.anchor, name(1)));
        }
        Fix::Rewrite { title: format!("Number the occurrences of `{}`", stem.text), edits }
    }
}
