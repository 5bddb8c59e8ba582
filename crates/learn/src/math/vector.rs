//! Sums over vectors. Each adds in a fixed number of lanes, so the order is the same whatever the
//! width of the processor's SIMD.

use ndarray::Array2;
use wide::f64x4;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b.as_chunks::<4>();
    let (a_pairs, a_odd) = a_fours.as_chunks::<2>();
    let (b_pairs, b_odd) = b_fours.as_chunks::<2>();
    let mut even = f64x4::splat(0.0);
    let mut odd = f64x4::splat(0.0);
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        even += f64x4::from(a[0]) * f64x4::from(b[0]);
        odd += f64x4::from(a[1]) * f64x4::from(b[1]);
    }
    for (a, b) in a_odd.iter().zip(b_odd) {
        even += f64x4::from(*a) * f64x4::from(*b);
    }
    let lanes = (even + odd).to_array();
    a_rest.iter().zip(b_rest).fold(
        (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]),
        |sum, (a, b)| sum + a * b,
    )
}

pub fn sum(values: &[f64]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let lanes = fours
        .iter()
        .fold(f64x4::splat(0.0), |sum, four| sum + f64x4::from(*four))
        .to_array();
    rest.iter().fold(
        (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]),
        |sum, value| sum + value,
    )
}

/// `into += factor * values`.
pub fn add_scaled(into: &mut [f64], factor: f64, values: &[f64]) {
    into.iter_mut()
        .zip(values)
        .for_each(|(into, value)| *into += factor * value);
}

/// [`add_scaled`] for each of `terms` in turn, to the same bits. It takes four at once, so that
/// `into` is loaded and stored less often and more of memory is fetched at a time.
pub fn add_combination<'a>(into: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    let mut waiting = [(0.0, &[][..]); 4];
    let mut n_waiting = 0;
    for term in terms {
        waiting[n_waiting] = term;
        n_waiting = (n_waiting + 1) % waiting.len();
        if n_waiting == 0 {
            add_four(into, &waiting);
        }
    }
    for &(factor, values) in &waiting[..n_waiting] {
        add_scaled(into, factor, values);
    }
}

#[inline(never)]
fn add_four(into: &mut [f64], &[(p, a), (q, b), (r, c), (s, d)]: &[(f64, &[f64]); 4]) {
    for ((((into, a), b), c), d) in into.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *into = *into + p * a + q * b + r * c + s * d;
    }
}

pub fn count_above(values: &[f64], threshold: f64) -> usize {
    let count: u64 = values.iter().map(|&own| u64::from(own > threshold)).sum();
    count as usize
}

/// The largest absolute value among `values`, or 0 of none.
pub fn max_abs(values: &[f64]) -> f64 {
    let greater = |max: f64, value: &f64| if value.abs() > max { value.abs() } else { max };
    let (eights, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for eight in eights {
        for (max, value) in lanes.iter_mut().zip(eight) {
            *max = greater(*max, value);
        }
    }
    lanes.iter().chain(rest).fold(0.0, greater)
}

/// A row of a matrix in standard layout, as the slice that these kernels take.
#[inline]
pub fn matrix_row(matrix: &Array2<f64>, row: usize) -> &[f64] {
    matrix.row(row).to_slice().unwrap_or_default()
}
