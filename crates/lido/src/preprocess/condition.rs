//! The integer expressions of `#if`.

use ag_syntax::MAX_NESTING;

use super::macros::Macros;
use crate::syntax::Lexeme;
use crate::syntax::kind::SyntaxKind::{LeftParen, Number, RightParen};

/// Replaces each `defined NAME` and `defined(NAME)` by 1 or 0.
pub(super) fn test_macros(mut input: &[Lexeme], macros: &Macros<'_>) -> Vec<Lexeme> {
    let mut output = vec![];
    while let [first, rest @ ..] = input {
        let (name, rest) = match rest {
            _ if first.text != "defined" => (None, rest),
            [open, name, close, rest @ ..]
                if (open.kind, close.kind) == (LeftParen, RightParen) =>
            {
                (Some(name), rest)
            }
            [name, rest @ ..] => (Some(name), rest),
            [] => (None, rest),
        };
        output.push(name.map_or_else(
            || first.clone(),
            |name| {
                let digit = if macros.is_defined(&name.text) { "1" } else { "0" };
                Lexeme::new(Number, digit, first.anchor)
            },
        ));
        input = rest;
    }
    output
}

pub(super) enum Fault {
    Malformed,
    TooDeep,
}

/// A name that is no macro counts as 0, and so does a division by 0.
pub(super) fn evaluate(input: &[Lexeme]) -> Result<i64, Fault> {
    let mut rest = input;
    let value = expression(&mut rest, 0, 0)?;
    rest.is_empty().then_some(value).ok_or(Fault::Malformed)
}

const LEVELS: [&[&str]; 11] = [
    &["?"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/"],
];

fn expression(input: &mut &[Lexeme], weakest: usize, depth: usize) -> Result<i64, Fault> {
    let mut left = operand(input, depth)?;
    while let Some(operator) = input.first().map(|next| &*next.text)
        && let Some(level) = LEVELS.iter().position(|level| level.contains(&operator))
        && level >= weakest
    {
        *input = &input[1..];
        if operator == "?" {
            let then = expression(input, 0, depth + 1)?;
            input.split_off_first().filter(|next| next.text == ":").ok_or(Fault::Malformed)?;
            let otherwise = expression(input, 0, depth + 1)?;
            return Ok(if left != 0 { then } else { otherwise });
        }
        left = apply(operator, left, expression(input, level + 1, depth + 1)?);
    }
    Ok(left)
}

fn operand(input: &mut &[Lexeme], depth: usize) -> Result<i64, Fault> {
    if depth >= MAX_NESTING {
        return Err(Fault::TooDeep);
    }
    let first = input.split_off_first().ok_or(Fault::Malformed)?;
    match &*first.text {
        "!" => Ok((operand(input, depth + 1)? == 0).into()),
        "~" => Ok(!operand(input, depth + 1)?),
        "-" => Ok(operand(input, depth + 1)?.wrapping_neg()),
        "+" => operand(input, depth + 1),
        "(" => {
            let value = expression(input, 0, depth + 1)?;
            input
                .split_off_first()
                .filter(|next| next.kind == RightParen)
                .map(|_| value)
                .ok_or(Fault::Malformed)
        }
        _ if first.kind.is_wordlike() => Ok(0),
        text => {
            let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
            let value = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
                Some(hexadecimal) => i64::from_str_radix(hexadecimal, 16),
                None => i64::from_str_radix(digits, if text.starts_with('0') { 8 } else { 10 }),
            };
            value.map_err(|_| Fault::Malformed)
        }
    }
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        _ => left.checked_div(right).unwrap_or(0),
    }
}
