//! Reads numbers as people write them: with either decimal mark, thousands marks, currency and per
//! cent signs.

use tablab_format::schema::DecimalMark;

/// A float holds every integer up to this one.
pub(crate) const EXACT_INTEGERS: u64 = 1 << 53;

const CURRENCIES: [&str; 38] = [
    "US$", "R$", "A$", "C$", "CA$", "AU$", "NZ$", "HK$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽",
    "₺", "₪", "₫", "₦", "₱", "฿", "₴", "USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "INR",
    "CNY", "SEK", "NOK", "DKK", "kr", "zł", "Kč",
];

/// What a plain number says about its column's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PlainKind {
    Whole,
    Fraction,
    /// Such as `1.250`, which is 1250 in much of Europe.
    PerhapsThousands,
}

/// The fast path, for numbers as programs write them. Codes such as `007` are left to [`parse`].
///
/// Up to 15 digits are gathered in an integer and divided by a power of ten. Both are exact as
/// floats, so the quotient is correctly rounded (Clinger's fast path). Longer numbers go to the
/// standard library.
#[inline(always)]
pub(crate) fn parse_plain(text: &str) -> Option<(f64, PlainKind)> {
    const POWERS: [f64; 16] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
    ];
    let (sign, digits) = match text.as_bytes() {
        [b'-', digits @ ..] => (-1.0, digits),
        digits => (1.0, digits),
    };
    let mut mantissa = 0u64;
    let mut point = usize::MAX;
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => {
                mantissa = mantissa
                    .wrapping_mul(10)
                    .wrapping_add(u64::from(byte - b'0'))
            }
            b'.' if point == usize::MAX => point = at,
            b'e' | b'E' if point < at => return parse_long(text),
            _ => return None,
        }
    }
    match (digits, point) {
        ([] | [b'.'] | [b'0', b'0'..=b'9', ..], _) => None,
        (_, usize::MAX) => {
            (digits.len() <= 15).then_some((sign * mantissa as i64 as f64, PlainKind::Whole))
        }
        _ if digits.len() > 16 => parse_long(text),
        _ => {
            let decimals = digits.len() - point - 1;
            let grouped = decimals == 3 && (1..=3).contains(&point) && digits[0] != b'0';

            let value = sign * mantissa as i64 as f64 / POWERS[decimals];
            Some((
                value,
                if grouped {
                    PlainKind::PerhapsThousands
                } else {
                    PlainKind::Fraction
                },
            ))
        }
    }
}

fn parse_long(text: &str) -> Option<(f64, PlainKind)> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .map(|value| (value, PlainKind::Fraction))
}

/// A number's value under each decimal mark that it can have. It has at least one, which may be
/// infinite.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct ParsedNumber {
    pub point: Option<f64>,
    pub comma: Option<f64>,
    /// A currency or per cent sign.
    pub unit: Option<&'static str>,
    /// Digits that a number would lose, as of `007` or `+4420794600`.
    pub padded: bool,
    /// A whole number that a float may not hold.
    pub long: bool,
}

impl ParsedNumber {
    /// A number that fits only the other mark is read by that one.
    pub fn value(&self, mark: DecimalMark) -> Option<f64> {
        match mark {
            DecimalMark::Point => self.point.or(self.comma),
            DecimalMark::Comma => self.comma.or(self.point),
        }
    }
}

pub(crate) fn parse(text: &str) -> Option<ParsedNumber> {
    if let Some(value) = parse_plain_comma(text) {
        return Some(ParsedNumber {
            comma: Some(value),
            ..ParsedNumber::default()
        });
    }
    if let Some(text) = super::unicode::to_halfwidth(text) {
        return parse(&text);
    }
    let (body, negative, unit) = strip_affixes(text)?;
    let signed = |value: f64| if negative { -value } else { value };
    if ["inf", "infinity", "∞"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(body))
    {
        let infinity = Some(signed(f64::INFINITY));
        return Some(ParsedNumber {
            point: infinity,
            comma: infinity,
            ..ParsedNumber::default()
        });
    }
    if !body.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let (mantissa, exponent) = match body.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
        None => (body, 0),
    };
    let exponent = i32::from(exponent) - if unit == Some("%") { 2 } else { 0 };
    let [point, comma] = ['.', ','].map(|mark| read_digits(mantissa, mark, exponent).map(signed));
    point.or(comma)?;
    let bare = unit.is_none() && body.bytes().all(|byte| byte.is_ascii_digit());
    let zeros = unit.is_none()
        && matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..])
        && (bare || body != mantissa);
    let padded = zeros || bare && text.starts_with('+') && body.len() > 9;
    let long = bare && !body.parse().is_ok_and(|whole: u64| whole <= EXACT_INTEGERS);
    Some(ParsedNumber {
        point,
        comma,
        unit,
        padded,
        long,
    })
}

/// The fast path for a comma that can only be a decimal mark.
fn parse_plain_comma(text: &str) -> Option<f64> {
    let mut buffer = [0; 16];
    let buffer = buffer.get_mut(..text.len())?;
    buffer.copy_from_slice(text.as_bytes());
    *buffer.iter_mut().find(|byte| **byte == b',')? = b'.';
    parse_plain(str::from_utf8(buffer).ok()?)
        .filter(|(_, plain)| *plain == PlainKind::Fraction)
        .map(|(value, _)| value)
}

/// Takes off the sign and the unit, in whichever order and on whichever side they stand.
fn strip_affixes(text: &str) -> Option<(&str, bool, Option<&'static str>)> {
    let mut body = text;
    let mut negative = None;
    let mut unit = None;
    while !matches!(
        body.as_bytes(),
        [b'0'..=b'9'] | [b'0'..=b'9', .., b'0'..=b'9']
    ) {
        let bracketed = body
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        let minus = body
            .strip_prefix(['-', '−', '–'])
            .or(bracketed)
            .or_else(|| body.strip_suffix('-'));
        if let Some(rest) = minus.or_else(|| body.strip_prefix('+')) {
            if negative.replace(minus.is_some()).is_some() {
                return None;
            }
            body = rest.trim();
        } else if let Some((sign, rest)) = strip_unit(body) {
            if unit.replace(sign).is_some() {
                return None;
            }
            body = rest.trim();
        } else {
            break;
        }
    }
    Some((body, negative == Some(true), unit))
}

fn strip_unit(text: &str) -> Option<(&'static str, &str)> {
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    ["%"].iter().chain(&CURRENCIES).find_map(|&sign| {
        // `EUR 5` is money, but `EUR5` is as likely a code.
        let apart = |rest: &&str| {
            !sign.is_ascii() || sign.ends_with(['$', '%']) || rest.starts_with(char::is_whitespace)
        };
        Some((
            sign,
            text.strip_prefix(sign)
                .filter(apart)
                .or_else(|| text.strip_suffix(sign))?,
        ))
    })
}

fn read_digits(text: &str, mark: char, exponent: i32) -> Option<f64> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let separator = whole.chars().find(|c| !c.is_ascii_digit());
    if !fraction.bytes().all(|byte| byte.is_ascii_digit())
        || separator.is_some_and(|c| !is_grouped(whole, c))
    {
        return None;
    }
    // Digits past these are far below a float's precision.
    let mut buffer = [0u8; 400];
    let digits = whole
        .bytes()
        .filter(u8::is_ascii_digit)
        .chain([b'.'])
        .chain(fraction.bytes().take(340));
    let power = [1000, 100, 10, 1]
        .map(|place| b'0' + (exponent.unsigned_abs().min(9999) / place % 10) as u8);
    let mut length = 0;
    for byte in digits
        .chain([b'e', if exponent < 0 { b'-' } else { b'+' }])
        .chain(power)
    {
        *buffer.get_mut(length)? = byte;
        length += 1;
    }
    str::from_utf8(&buffer[..length]).ok()?.parse().ok()
}

/// Whether `whole` is in groups of three digits, or in India's groups of two before the last.
fn is_grouped(whole: &str, separator: char) -> bool {
    let is_mark = matches!(
        separator,
        ',' | '.' | ' ' | '\'' | '’' | '\u{a0}' | '\u{2009}' | '\u{202f}'
    );
    let groups = || whole.split(separator);
    let middle_is = |size: usize| {
        groups()
            .rev()
            .skip(1)
            .take(groups().count() - 2)
            .all(|group| group.len() == size)
    };
    let first = groups().next().map_or(0, str::len);
    is_mark
        && !whole.starts_with('0')
        && groups()
            .all(|group| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit()))
        && groups().next_back().is_some_and(|last| last.len() == 3)
        && (first <= 3 && middle_is(3) || separator == ',' && first <= 2 && middle_is(2))
}
