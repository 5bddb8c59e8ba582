//! Floats as integers of the same order, which sort and compare faster.

/// An integer that sorts as `x` does, with both zeros alike. Numbers map to neither 0 nor
/// `u64::MAX`.
#[inline(always)]
pub fn sort_key(x: f64) -> u64 {
    let bits = (x + 0.0).to_bits();
    bits ^ (((bits as i64 >> 63) as u64) | 1 << 63)
}

pub fn from_sort_key(key: u64) -> f64 {
    f64::from_bits(if key >> 63 == 1 { key ^ 1 << 63 } else { !key })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sort_keys_keep_order_and_come_back() {
        let values = [f64::MIN, -1.5, 0.0, 1e-300, 2.0, f64::MAX];
        assert!(values.map(sort_key).is_sorted());
        assert_eq!(values.map(sort_key).map(from_sort_key), values);
        assert_eq!(sort_key(-0.0), sort_key(0.0));
    }
}
