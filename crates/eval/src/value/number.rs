//! Exact arithmetic. Its cost is charged before the work is done.

use std::cmp::Ordering;
use std::rc::Rc;

use ag_agr::program::Operator;
use ag_analysis::Budget;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive};

use super::Value;
use crate::limits;
use crate::problem::Fault;

/// More digits than this are not read as a number, since reading them takes quadratic time.
const DIGITS: usize = 10_000;

/// Reads `12`, `-0.5` or `1e3`.
pub(crate) fn parse(text: &str) -> Option<Value> {
    if let Ok(small) = text.parse() {
        return Some(Value::Int(small));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let (digits, exponent) = (whole.to_owned() + decimals, exponent.parse::<i16>().ok()?);
    if digits.len().max(exponent.unsigned_abs().into()) > DIGITS
        || !digits.bytes().all(|it| it.is_ascii_digit())
    {
        return None;
    }
    let digits: BigInt = digits.parse().ok()?;
    let digits = if mantissa.starts_with('-') { -digits } else { digits };
    let scale = i32::from(exponent) - decimals.len() as i32;
    let power = BigInt::from(10).pow(scale.unsigned_abs());
    Some(if scale < 0 {
        fraction(BigRational::new(digits, power))
    } else {
        integer(digits * power)
    })
}

pub(super) fn integer(value: BigInt) -> Value {
    value.to_i64().map_or_else(|| Value::Big(Rc::new(value)), Value::Int)
}

fn fraction(value: BigRational) -> Value {
    if value.is_integer() { integer(value.into_raw().0) } else { Value::Fraction(Rc::new(value)) }
}

impl Value {
    pub(super) fn bits(&self) -> u64 {
        match self {
            Value::Int(it) => u64::from(64 - it.unsigned_abs().leading_zeros()),
            Value::Big(it) => it.bits(),
            Value::Fraction(it) => it.numer().bits().max(it.denom().bits()),
            _ => 0,
        }
    }

    fn to_integer(&self) -> Option<BigInt> {
        match self {
            Value::Int(it) => Some((*it).into()),
            Value::Big(it) => Some((**it).clone()),
            _ => None,
        }
    }

    /// Of a number.
    fn to_fraction(&self) -> BigRational {
        match self {
            Value::Fraction(it) => (**it).clone(),
            _ => self.to_integer().unwrap_or_default().into(),
        }
    }
}

/// By cross-multiplying, since the library's comparison recurses once for each partial quotient.
pub(super) fn compare(left: &Value, right: &Value) -> Ordering {
    let (left, right) = (left.to_fraction(), right.to_fraction());
    (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
}

pub(super) fn floor(value: &Value) -> Value {
    let value = value.to_fraction();
    integer(value.numer().div_floor(value.denom()))
}

fn too_large(what: &str, limit: u64) -> Fault {
    Fault::Limit(format!("{what} has more than {limit} bits"))
}

fn checked(value: Value) -> Result<Value, Fault> {
    match value {
        Value::Fraction(_) if value.bits() > limits::FRACTION_BITS => {
            Err(too_large("a fraction", limits::FRACTION_BITS))
        }
        _ if value.bits() > limits::INTEGER_BITS => {
            Err(too_large("an integer", limits::INTEGER_BITS))
        }
        _ => Ok(value),
    }
}

fn division_by_zero() -> Fault {
    Fault::Invalid("division by zero".to_owned())
}

/// `None` where the result needs more than a machine word.
fn small(operator: Operator, a: i64, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
        Operator::Quotient => a.checked_div(b).map(|_| Integer::div_floor(&a, &b)),
        Operator::Remainder => a.checked_rem(b).map(|_| a.mod_floor(&b)),
        _ => a.checked_pow(b.try_into().ok()?),
    }
}

/// One of the seven arithmetic operators, on two numbers.
pub(super) fn apply(
    operator: Operator,
    left: &Value,
    right: &Value,
    budget: &Budget<'_>,
) -> Result<Value, Fault> {
    if let (Value::Int(a), Value::Int(b)) = (left, right)
        && let Some(result) = small(operator, *a, *b)
    {
        return Ok(Value::Int(result));
    }
    match operator {
        Operator::Power => return power(left, right, budget),
        Operator::Divide | Operator::Quotient | Operator::Remainder if *right == Value::Int(0) => {
            return Err(division_by_zero());
        }
        _ => {}
    }
    let [a, b] = [left, right].map(|it| it.bits() / 64 + 1);
    let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
    budget.spend((a + b + if is_sum { 0 } else { a * b / 16 }) / 2)?;
    if let (Some(a), Some(b)) = (left.to_integer(), right.to_integer()) {
        let result = match operator {
            Operator::Add => Some(a + b),
            Operator::Subtract => Some(a - b),
            Operator::Multiply => Some(a * b),
            Operator::Quotient => Some(a.div_floor(&b)),
            Operator::Remainder => Some(a.mod_floor(&b)),
            _ => a.is_multiple_of(&b).then(|| a / b),
        };
        if let Some(result) = result {
            return checked(integer(result));
        }
    }
    if left.bits().max(right.bits()) > limits::FRACTION_BITS {
        return Err(too_large("a fraction", limits::FRACTION_BITS));
    }
    budget.spend(20 + 4 * (a + b) * (a + b))?;
    let (a, b) = (left.to_fraction(), right.to_fraction());
    checked(fraction(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Quotient => (a / b).floor(),
        _ => &a - (&a / &b).floor() * &b,
    }))
}

fn power(base: &Value, exponent: &Value, budget: &Budget<'_>) -> Result<Value, Fault> {
    let Some(exponent) = exponent.to_integer() else {
        return Err(Fault::Invalid(format!(
            "an exponent must be an integer, not {}",
            exponent.described()
        )));
    };
    let count = match base {
        Value::Int(0) if exponent.is_negative() => return Err(division_by_zero()),
        Value::Int(-1..=1) => 2 - u64::from(exponent.is_odd()),
        _ => exponent.abs().to_u64().unwrap_or(u64::MAX),
    };
    let least_bits = base.bits().saturating_sub(1).saturating_mul(count);
    if least_bits > limits::INTEGER_BITS {
        return Err(too_large("a number", limits::INTEGER_BITS));
    }
    budget.spend(1 + (least_bits / 64).pow(2) / 64)?;
    let result = Pow::pow(base.to_fraction(), count);
    checked(fraction(if exponent.is_negative() { result.recip() } else { result }))
}

/// As a decimal where that is exact and short, else as `1/3`.
pub(super) fn show_fraction(value: &BigRational) -> String {
    let scale = |places: u32| BigInt::from(10).pow(places);
    let is_short = value.denom().bits() <= 100;
    let Some(places) = (1..=30).find(|&it| is_short && scale(it).is_multiple_of(value.denom()))
    else {
        return value.to_string();
    };
    let digits = value.numer().abs() * scale(places) / value.denom();
    let (whole, decimals) = digits.div_rem(&scale(places));
    let (sign, places) = (if value.is_negative() { "-" } else { "" }, places as usize);
    format!("{sign}{whole}.{decimals:0places$}")
}
