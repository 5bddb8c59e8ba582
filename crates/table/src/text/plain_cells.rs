//! Finding the cells that need no trimming or unquoting, 64 bytes at a time.

use wide::i8x16;

pub(super) const WINDOW_BYTES: usize = 64;

pub(super) struct PlainCells {
    /// A bit for the delimiter after each of them.
    pub ends: u64,
    /// Whether the window also holds the line's end, or a cell that is not plain.
    pub is_stopped: bool,
}

/// `window` starts where a cell does. A plain cell is empty, or starts and ends with a printable
/// character of ASCII that is no quote.
#[inline]
pub(super) fn find(window: &[u8; WINDOW_BYTES], delimiter: u8, quote: u8) -> PlainCells {
    let mut delimiters = 0;
    let mut line_ends = 0;
    let mut unplain = 0;
    for (index, part) in window.as_chunks::<16>().0.iter().enumerate() {
        let bytes = i8x16::from(part.map(u8::cast_signed));
        let is = |byte: u8| bytes.simd_eq(i8x16::splat(byte.cast_signed()));
        let bits = |mask: i8x16| u64::from(mask.to_bitmask()) << (16 * index);
        // Adding 1 makes the last character of ASCII negative, as all the other bytes are.
        let is_unprintable = i8x16::splat(b'"'.cast_signed()).simd_gt(bytes + i8x16::splat(1));
        delimiters |= bits(is(delimiter));
        line_ends |= bits(is(b'\n') | is(b'\r'));
        unplain |= bits(is_unprintable | is(quote) | is(b'"'));
    }
    let cell_edges = (delimiters << 1 | 1 | delimiters >> 1) & !delimiters;
    let stops = line_ends | unplain & cell_edges;
    PlainCells {
        ends: delimiters & stops.wrapping_sub(1) & !stops,
        is_stopped: stops != 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_search_byte_by_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet = b"aaaaaaaaaaaa!~,,,,,,,,,, \t\"'\x7f\x80\xff\0\r\n";
        for _ in 0..20_000 {
            let known = random.usize(14..=alphabet.len());
            let window = std::array::from_fn(|_| alphabet[random.usize(..known)]);
            let is_plain = |byte: &u8| byte.is_ascii_graphic() && !b"\"'".contains(byte);
            let mut expected = 0u64;
            let mut start = 0;
            for end in (0..WINDOW_BYTES).filter(|&at| window[at] == b',') {
                let cell = &window[start..end];
                let has_plain_edges = cell.first().into_iter().chain(cell.last()).all(is_plain);
                if !has_plain_edges || cell.contains(&b'\n') || cell.contains(&b'\r') {
                    break;
                }
                expected |= 1 << end;
                start = end + 1;
            }
            assert_eq!(find(&window, b',', b'\'').ends, expected, "{window:?}");
        }
    }
}
