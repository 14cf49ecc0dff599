//! Decimal numbers, rounded as SPICE rounds them.
//!
//! That is up to 4 ulps from the nearest double. Correct rounding would move the ticks of most
//! missions' clocks, and their attitude by up to 1e-10.

/// No sum of digits goes beyond this, so that each stays exact.
const FULL: f64 = 1e15;

/// `None` unless all of `text` is one finite number.
pub(super) fn number(text: &[u8]) -> Option<f64> {
    let (sign, text) = signed(text);
    if text.eq_ignore_ascii_case(b"pi") {
        return Some(sign * std::f64::consts::PI);
    }
    let (whole, rest) = digits(text);
    let (decimals, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), digits);
    let (value, shift) = match (whole, decimals, rest) {
        ([], [], []) => return None,
        ([], [], _) if rest.len() == text.len() => (1.0, 0),
        _ => mantissa(whole, decimals),
    };
    let exponent = match rest {
        [] => 0.0,
        [b'E' | b'e' | b'D' | b'd', written @ ..] => {
            let (sign, written) = signed(written);
            let (written, []) = digits(written) else { return None };
            sign * written.iter().fold(0.0, |sum, digit| 10.0 * sum + f64::from(digit - b'0'))
        }
        _ => return None,
    };
    let value = scaled(value, (exponent + shift as f64).clamp(-1000.0, 1000.0) as i32);
    value.is_finite().then_some(sign * value)
}

fn signed(text: &[u8]) -> (f64, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    }
}

fn digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|letter| letter.is_ascii_digit()).count())
}

/// The value of the digits before and after the point, and a power of ten that it still needs.
fn mantissa(whole: &[u8], decimals: &[u8]) -> (f64, i64) {
    let (mut integer, mut fraction, mut divisor, mut weight, mut shift) = (0.0, 0.0, 1.0, 1.0, 0);
    for digit in whole.iter().map(|digit| f64::from(digit - b'0')) {
        if integer < FULL {
            integer = integer * 10.0 + digit;
        } else {
            integer += f64::from(shift == 0 && digit > 5.0);
            (shift, weight) = (shift + 1, weight / 10.0);
        }
    }
    for digit in decimals.iter().map(|digit| f64::from(digit - b'0')) {
        if integer == 0.0 && fraction < FULL {
            (fraction, shift) = (fraction * 10.0 + digit, shift - 1);
        } else if integer != 0.0 && divisor < FULL {
            (fraction, divisor) = (fraction * 10.0 + digit, divisor * 10.0);
        } else {
            fraction += f64::from(integer == 0.0 && digit >= 5.0);
            break;
        }
    }
    (integer + fraction / divisor * weight, shift)
}

fn scaled(mut value: f64, mut exponent: i32) -> f64 {
    while exponent < -10 {
        (value, exponent) = (value / 1e10, exponent + 10);
    }
    while exponent > 10 {
        (value, exponent) = (value * 1e10, exponent - 10);
    }
    let power = 10_u64.pow(exponent.unsigned_abs()) as f64;
    if exponent < 0 { value / power } else { value * power }
}
