//! The functions that need no declaration.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Abs,
    Fail,
    Floor,
    Functor,
    Get,
    Keys,
    Len,
    Max,
    Min,
    Number,
    Put,
    Slice,
    Str,
    Values,
}

/// Each with its name and its number of arguments, where `None` is one or more.
const TABLE: [(Builtin, &str, Option<usize>); 14] = [
    (Builtin::Abs, "abs", Some(1)),
    (Builtin::Fail, "fail", Some(1)),
    (Builtin::Floor, "floor", Some(1)),
    (Builtin::Functor, "functor", Some(1)),
    (Builtin::Get, "get", Some(3)),
    (Builtin::Keys, "keys", Some(1)),
    (Builtin::Len, "len", Some(1)),
    (Builtin::Max, "max", None),
    (Builtin::Min, "min", None),
    (Builtin::Number, "number", Some(1)),
    (Builtin::Put, "put", Some(3)),
    (Builtin::Slice, "slice", Some(3)),
    (Builtin::Str, "str", Some(1)),
    (Builtin::Values, "values", Some(1)),
];

impl Builtin {
    /// With another number of arguments, the name builds a term like any undeclared one.
    pub(crate) fn find(name: &str, arguments: usize) -> Option<Builtin> {
        let fits = |count: Option<usize>| count.map_or(arguments > 0, |it| it == arguments);
        TABLE.iter().find(|it| it.1 == name && fits(it.2)).map(|it| it.0)
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|it| it.1)
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }
}
