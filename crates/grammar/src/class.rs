//! The classes that a grammar can belong to, or be required to.

/// Strongest first. Each implies the next, except that an L-attributed grammar need not be ordered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    SAttributed,
    LAttributed,
    Ordered,
    Partitioned,
    AbsolutelyNoncircular,
    Noncircular,
}

impl Class {
    pub const ALL: [Class; 6] = [
        Class::SAttributed,
        Class::LAttributed,
        Class::Ordered,
        Class::Partitioned,
        Class::AbsolutelyNoncircular,
        Class::Noncircular,
    ];

    /// As `require` and `--require` spell it.
    pub fn keyword(self) -> &'static str {
        match self {
            Class::SAttributed => "s-attributed",
            Class::LAttributed => "l-attributed",
            Class::Ordered => "ordered",
            Class::Partitioned => "partitioned",
            Class::AbsolutelyNoncircular => "absolutely-noncircular",
            Class::Noncircular => "noncircular",
        }
    }

    /// As a sentence spells it.
    pub fn name(self) -> &'static str {
        match self {
            Class::SAttributed => "S-attributed",
            Class::LAttributed => "L-attributed",
            Class::AbsolutelyNoncircular => "absolutely noncircular",
            other => other.keyword(),
        }
    }

    pub fn from_keyword(word: &str) -> Option<Class> {
        let word = word.to_lowercase().replace('_', "-");
        Class::ALL.into_iter().find(|class| class.keyword() == word)
    }
}
