//! The digits of a decimal that is too wide for an `i128`.

use std::fmt::Write;

/// An integer of more bytes than this is past the range of a float.
const MAX_BYTES: usize = 128;
const NINE_DIGITS: u64 = 1_000_000_000;

/// `bytes` are big-endian, in two's complement.
pub(super) fn digits(bytes: &[u8]) -> Option<String> {
    let is_negative = bytes.first()?.cast_signed() < 0;
    let sign_byte = if is_negative { 0xff } else { 0 };
    let padding = bytes.iter().take_while(|&&byte| byte == sign_byte).count();
    if bytes.len() - padding > MAX_BYTES {
        return None;
    }
    // Groups of nine digits, the lowest first.
    let mut groups = vec![0];
    for &byte in &bytes[padding..] {
        multiply_add(&mut groups, 256, (byte ^ sign_byte).into());
    }
    multiply_add(&mut groups, 1, is_negative.into());
    let sign = if is_negative { "-" } else { "" };
    let mut digits = format!("{sign}{}", groups.pop()?);
    for group in groups.iter().rev() {
        _ = write!(digits, "{group:09}");
    }
    Some(digits)
}

fn multiply_add(groups: &mut Vec<u64>, factor: u64, mut carry: u64) {
    for group in groups.iter_mut() {
        let sum = *group * factor + carry;
        *group = sum % NINE_DIGITS;
        carry = sum / NINE_DIGITS;
    }
    if carry > 0 {
        groups.push(carry);
    }
}
