//! Short text as one machine word, so that it is compared, hashed or parsed without a loop.

/// The bytes from the lowest up, and then zeros. `None` unless there are one to eight.
#[inline(always)]
pub(crate) fn to_word(bytes: &[u8]) -> Option<u64> {
    let length = bytes.len();
    if length > 8 {
        return None;
    }
    // Where the loads overlap, they hold the same bytes.
    if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        let load = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
        return Some(load(first) | load(last) << (8 * (length - 4)));
    }
    let last = length.checked_sub(1)?;
    let load = |at: usize| u64::from(bytes[at]) << (8 * at);
    Some(load(0) | load(length / 2) | load(last))
}

/// A hash with one multiplication. The usual ones need 128 bits, which WebAssembly lacks.
#[inline(always)]
pub(crate) fn hash_word(word: u64) -> u64 {
    let product = (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_holds_the_bytes_in_order() {
        for length in 1..=8 {
            let mut padded = *b"abcdefgh";
            padded[length..].fill(0);
            assert_eq!(to_word(&padded[..length]), Some(u64::from_le_bytes(padded)));
        }
        assert_eq!(to_word(b""), None);
        assert_eq!(to_word(b"abcdefghi"), None);
    }
}
