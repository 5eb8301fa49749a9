//! Values as the notation writes them.

use std::fmt;

use ag_analysis::Budget;

use super::{Type, Value, number};
use crate::problem::Fault;

/// A compound value that is being written.
struct Open<'v> {
    contents: Box<dyn Iterator<Item = &'v Value> + 'v>,
    /// Whether keys and values take turns.
    is_map: bool,
    written: usize,
    closing: &'static str,
}

impl Value {
    /// Cut to about `width` bytes.
    pub fn shortened(&self, width: usize) -> String {
        let mut text = String::new();
        let mut pending = Vec::from_iter(self.begin(&mut text, width));
        while let Some(open) = pending.last_mut().filter(|_| text.len() <= width) {
            let Some(next) = open.contents.next() else {
                text += open.closing;
                pending.pop();
                continue;
            };
            if open.written > 0 {
                text += if open.is_map && open.written % 2 == 1 { ": " } else { ", " };
            }
            open.written += 1;
            pending.extend(next.begin(&mut text, width));
        }
        if text.len() > width {
            text.truncate(text.floor_char_boundary(width.saturating_sub(1)));
            text.push('…');
        }
        text
    }

    /// Writes a simple value, or the opening of a compound one.
    fn begin(&self, text: &mut String, width: usize) -> Option<Open<'_>> {
        let (opening, closing) = match (self, self.type_of(), self.length()) {
            (_, Type::List, _) => ("[", "]"),
            (_, Type::Tuple, 1) => ("(", ",)"),
            (_, Type::Term, 0) => ("", ""),
            (_, Type::Tuple | Type::Term, _) => ("(", ")"),
            (_, Type::Map, _) => ("{", "}"),
            _ => {
                *text += &self.simple(width);
                return None;
            }
        };
        text.extend([self.functor().unwrap_or_default(), opening]);
        let is_unit = |it: &Value| it.type_of() == Type::Tuple && it.length() == 0;
        let (contents, is_map): (Box<dyn Iterator<Item = _>>, _) = match self {
            Value::Map(map) if map.entries.values().take(width).all(is_unit) => {
                (Box::new(map.entries.keys()), false)
            }
            _ => (self.contents(), self.type_of() == Type::Map),
        };
        Some(Open { contents, is_map, written: 0, closing })
    }

    fn simple(&self, width: usize) -> String {
        match self {
            Value::Bool(it) => it.to_string(),
            Value::Int(it) => it.to_string(),
            // Finding the first digits costs as much as finding all.
            _ if self.bits() / 64 > width as u64 => format!("<{} bits>", self.bits()),
            Value::Big(it) => it.to_string(),
            Value::Fraction(it) => number::show_fraction(it),
            _ => {
                let string = self.string();
                ag_agr::quote(&string[..string.floor_char_boundary(width)])
            }
        }
    }

    /// A string's own text; any other value as it is written.
    pub fn plain(&self) -> String {
        if self.type_of() == Type::Text { self.string().into_owned() } else { self.to_string() }
    }

    /// As [`Value::plain`], cut to fit in a diagnostic.
    pub(crate) fn message(&self) -> String {
        const WIDTH: usize = 200;
        if self.type_of() == Type::Text && self.length() <= WIDTH {
            self.plain()
        } else {
            self.shortened(WIDTH)
        }
    }

    pub(super) fn to_text(&self, budget: &Budget<'_>) -> Result<Value, Fault> {
        if self.type_of() == Type::Text {
            return Ok(self.clone());
        }
        budget.spend(4 * self.size() + (self.bits() / 64).pow(2) / 16)?;
        Ok(Value::text(&self.to_string()))
    }

    /// "the number `3`".
    pub(crate) fn described(&self) -> String {
        let noun = ["boolean", "number", "string", "list", "tuple", "term", "map"]
            [self.type_of() as usize];
        format!("the {noun} `{}`", self.shortened(40))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.shortened(usize::MAX))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
