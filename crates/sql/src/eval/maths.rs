//! Arithmetic. `libm` gives the same bits on every platform.

use tablab_format::expr::Op;

use super::vector::Vector;

pub(super) fn apply(op: Op, args: &[&Vector], rows: usize) -> Vector {
    let first = args[0];
    let one =
        |function: fn(f64) -> f64| Vector::numbers(rows, |row| first.number(row).map(function));
    let two = |function: fn(f64, f64) -> f64| {
        Vector::numbers(rows, |row| {
            Some(function(first.number(row)?, args[1].number(row)?))
        })
    };
    match op {
        Op::Add => two(|a, b| a + b),
        Op::Subtract => two(|a, b| a - b),
        Op::Multiply => two(|a, b| a * b),
        Op::Divide => two(|a, b| a / b),
        Op::Remainder => two(libm::fmod),
        Op::Power => two(libm::pow),
        // Adding 0 makes a negative zero positive, so that equal values have equal angles.
        Op::Atan2 => two(|y, x| libm::atan2(y + 0.0, x + 0.0)),
        Op::Round => two(round),
        Op::Negate => one(|value| 0.0 - value),
        Op::Abs => one(f64::abs),
        Op::Sign => one(|value| if value == 0.0 { 0.0 } else { value.signum() }),
        Op::Floor => one(f64::floor),
        Op::Ceil => one(f64::ceil),
        Op::Truncate => one(f64::trunc),
        Op::Sqrt => one(f64::sqrt),
        Op::Cbrt => one(libm::cbrt),
        Op::Exp => one(libm::exp),
        Op::Expm1 => one(libm::expm1),
        Op::Ln => one(libm::log),
        Op::Log1p => one(libm::log1p),
        Op::Log2 => one(libm::log2),
        Op::Log10 => one(libm::log10),
        Op::Sin => one(libm::sin),
        Op::Cos => one(libm::cos),
        Op::Tan => one(libm::tan),
        Op::Asin => one(libm::asin),
        Op::Acos => one(libm::acos),
        Op::Atan => one(libm::atan),
        Op::Sinh => one(libm::sinh),
        Op::Cosh => one(libm::cosh),
        Op::Tanh => one(libm::tanh),
        _ => unreachable!("{op:?} does not take numbers"),
    }
}

/// Rounds the number as it is written, as Spark does: 1.005 goes up, although its float is a little
/// less.
fn round(value: f64, decimals: f64) -> f64 {
    let decimals = decimals.clamp(-308.0, 308.0) as i32;
    let power = (0..decimals.abs()).fold(1.0, |power, _| power * 10.0);
    let mut scaled = if decimals < 0 {
        value / power
    } else {
        value * power
    };
    if scaled.abs() >= 1e16 {
        return value;
    }
    if decimals != 0 && (scaled.fract().abs() - 0.5).abs() <= scaled.abs() * 4.0 * f64::EPSILON {
        scaled = format!("{value}e{decimals}").parse().unwrap_or(scaled);
    }
    if decimals < 0 {
        scaled.round() * power
    } else {
        scaled.round() / power
    }
}
