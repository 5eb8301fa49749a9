//! Expressions with their names resolved.

use ag_grammar::Place;
use smol_str::SmolStr;

use crate::Builtin;
use crate::items::mention_parts;
use crate::syntax::kind::{Node, SyntaxKind as K, tokens};
use crate::syntax::spelling;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expression {
    Bool(bool),
    /// In decimal, perhaps with a point.
    Number(SmolStr),
    Text(SmolStr),
    /// An index into the rule's `uses`, or into the function's parameters.
    Argument(usize),
    /// An attribute of the terminal at this index of the right side.
    Intrinsic {
        position: usize,
        name: SmolStr,
    },
    /// With an index into the symbol's `rel` attributes.
    Relational(Place, usize),
    /// With an index into the program's functions.
    Call(usize, Vec<Expression>),
    Builtin(Builtin, Vec<Expression>),
    Term(SmolStr, Vec<Expression>),
    List(Vec<Expression>),
    Tuple(Vec<Expression>),
    /// Keys and values in turn. The members of a set have the value `()`.
    Map(Vec<Expression>),
    Not(Box<Expression>),
    Negate(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    /// One more operand than comparators. Each compares its two neighbours.
    Comparison(Vec<Comparator>, Vec<Expression>),
    If(Box<[Expression; 3]>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    /// `||`, which is "or" on booleans and joins strings and lists.
    OrJoin,
    And,
    Range,
    Add,
    Join,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Power,
    Index,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparator {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
}

impl Operator {
    pub fn sign(self) -> &'static str {
        ["or", "||", "and", "..", "+", "++", "-", "*", "/", "div", "mod", "^", "[]"][self as usize]
    }
}

impl Comparator {
    pub fn sign(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">=", "in"][self as usize]
    }
}

impl Expression {
    pub fn operands(&self) -> &[Expression] {
        use Expression::*;
        match self {
            Bool(_) | Number(_) | Text(_) | Argument(_) | Intrinsic { .. } | Relational(..) => &[],
            Call(_, all) | Builtin(_, all) | Term(_, all) | Comparison(_, all) => all,
            List(all) | Tuple(all) | Map(all) => all,
            Not(one) | Negate(one) => std::slice::from_ref(one),
            Binary(_, two) => &two[..],
            If(three) => &three[..],
        }
    }

    /// It and all below it, from left to right.
    pub fn descendants(&self) -> impl Iterator<Item = &Expression> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().iter().rev());
            Some(next)
        })
    }
}

/// `E1.val`, taken apart.
pub(crate) struct Access {
    whole: SmolStr,
    stem: SmolStr,
    subscript: Option<u32>,
    pub(crate) attribute: SmolStr,
}

impl Access {
    pub(crate) fn of(node: &Node) -> Option<Access> {
        let (whole, stem, _, subscript) = mention_parts(&node.first_child()?)?;
        Some(Access {
            whole,
            stem,
            subscript,
            attribute: spelling::name(node.last_token()?.text()),
        })
    }

    pub(crate) fn symbol(&self, resolved: &crate::lower::Resolved) -> (&str, Option<u32>) {
        match resolved.declared.contains(&self.whole) {
            true => (&self.whole, None),
            false => (&self.stem, self.subscript),
        }
    }
}

/// What the names in one expression mean.
pub(super) struct Names<'a> {
    pub(super) function: &'a dyn Fn(&str) -> Option<usize>,
    pub(super) variable: &'a dyn Fn(&str) -> Option<usize>,
    pub(super) access: &'a dyn Fn(Access) -> Option<Expression>,
}

impl Names<'_> {
    pub(super) fn read(&self, node: &Node) -> Option<Expression> {
        let mut operands = vec![];
        if node.kind() != K::Access {
            for child in node.children() {
                if child.kind() == K::Entry {
                    let (key, value) = (child.first_child()?, child.children().nth(1));
                    operands.push(self.read(&key)?);
                    operands
                        .push(value.map_or(Some(Expression::Tuple(vec![])), |it| self.read(&it))?);
                } else {
                    operands.push(self.read(&child)?);
                }
            }
        }
        self.combine(node, operands)
    }

    /// Kept apart from the recursion, whose frames must stay small.
    fn combine(&self, node: &Node, mut operands: Vec<Expression>) -> Option<Expression> {
        let first = tokens(node).next()?;
        Some(match (node.kind(), first.kind()) {
            (K::Access, _) => (self.access)(Access::of(node)?)?,
            (K::Literal, K::Number) => Expression::Number(first.text().into()),
            (K::Literal, K::Keyword) => Expression::Bool(first.text() == "true"),
            (K::Literal, K::Epsilon) => Expression::Text(SmolStr::default()),
            (K::Literal, _) => Expression::Text(spelling::unquote(first.text()).into()),
            (K::Variable | K::Call, _) => {
                let name = spelling::name(first.text());
                let variable = (self.variable)(&name).filter(|_| node.kind() == K::Variable);
                match (variable, (self.function)(&name), Builtin::find(&name, operands.len())) {
                    (Some(index), ..) => Expression::Argument(index),
                    (_, Some(index), _) => Expression::Call(index, operands),
                    (.., Some(builtin)) => Expression::Builtin(builtin, operands),
                    _ => Expression::Term(name, operands),
                }
            }
            (K::Parens, _) => operands.pop()?,
            (K::Tuple, _) => Expression::Tuple(operands),
            (K::List, _) => Expression::List(operands),
            (K::Map, _) => Expression::Map(operands),
            (K::If, _) => Expression::If(operands.try_into().ok()?),
            (K::Unary, K::Not) => Expression::Not(operands.pop()?.into()),
            (K::Unary, _) => Expression::Negate(operands.pop()?.into()),
            (K::Comparison, _) => Expression::Comparison(
                tokens(node).map(|it| comparator(it.kind())).collect(),
                operands,
            ),
            (_, sign) => Expression::Binary(operator(sign)?, operands.try_into().ok()?),
        })
    }
}

fn operator(sign: K) -> Option<Operator> {
    Some(match sign {
        K::Or => Operator::Or,
        K::BarBar => Operator::OrJoin,
        K::And => Operator::And,
        K::DotDot => Operator::Range,
        K::Plus => Operator::Add,
        K::PlusPlus => Operator::Join,
        K::Minus => Operator::Subtract,
        K::Star => Operator::Multiply,
        K::Slash => Operator::Divide,
        K::Div => Operator::Quotient,
        K::Percent => Operator::Remainder,
        K::Caret => Operator::Power,
        K::LeftBracket => Operator::Index,
        _ => return None,
    })
}

fn comparator(sign: K) -> Comparator {
    match sign {
        K::NotEqual => Comparator::NotEqual,
        K::Less => Comparator::Less,
        K::LessEqual => Comparator::LessEqual,
        K::Greater => Comparator::Greater,
        K::GreaterEqual => Comparator::GreaterEqual,
        K::In => Comparator::In,
        _ => Comparator::Equal,
    }
}
