//! The two matrix products of backpropagation, in tiles that fill sixteen 128-bit registers.
//!
//! Activations have a row for each unit and a column for each row of the batch, so only the batch
//! is padded. A tile that overhangs a matrix repeats its last row.

use wide::f32x4;

/// The batch's width is a multiple of this.
pub const COLUMNS: usize = 8;
const ROWS: usize = 4;

/// Writes A·B. `a` takes a row and a column, and the matrices have `width` columns.
#[inline(always)]
pub fn multiply(a: impl Fn(usize, usize) -> f32, b: &[f32], width: usize, into: &mut [f32]) {
    let mut packed = Vec::with_capacity(b.len() / width);
    for (tile, into) in into.chunks_mut(ROWS * width).enumerate() {
        let last = tile * ROWS + into.len() / width - 1;
        let column = |inner| std::array::from_fn(|row| a(last.min(tile * ROWS + row), inner));
        packed.clear();
        packed.extend((0..b.len() / width).map(|inner| column(inner).map(f32x4::splat)));
        multiply_tile(&packed, b, width, into);
    }
}

#[inline(never)]
fn multiply_tile(a: &[[f32x4; ROWS]], b: &[f32], width: usize, into: &mut [f32]) {
    let b = b.as_chunks::<4>().0.as_chunks::<2>().0;
    let stride = width / COLUMNS;
    for block in 0..stride {
        let mut sums = [[f32x4::ZERO; 2]; ROWS];
        for (inner, factors) in a.iter().enumerate() {
            let [left, right] = b[inner * stride + block].map(f32x4::from);
            for (sums, &factor) in sums.iter_mut().zip(factors) {
                sums[0] += factor * left;
                sums[1] += factor * right;
            }
        }
        for (row, [left, right]) in sums.into_iter().enumerate() {
            let start = row * width + block * COLUMNS;
            if let Some(into) = into.get_mut(start..start + COLUMNS) {
                into[..4].copy_from_slice(left.as_array());
                into[4..].copy_from_slice(right.as_array());
            }
        }
    }
}

/// Writes A·Bᵀ, where both have `width` columns.
#[inline(never)]
pub fn multiply_transposed(a: &[f32], b: &[f32], width: usize, into: &mut [f32]) {
    let a_rows = a.len() / width;
    let b_rows = b.len() / width;
    for first_a in (0..a_rows).step_by(2) {
        let i = [first_a, (first_a + 1).min(a_rows - 1)];
        let of_a = i.map(|row| &a[row * width..].as_chunks::<4>().0[..width / 4]);
        for first_b in (0..b_rows).step_by(ROWS) {
            let j: [usize; ROWS] = std::array::from_fn(|row| (first_b + row).min(b_rows - 1));
            let of_b = j.map(|row| &b[row * width..].as_chunks::<4>().0[..width / 4]);
            for (j, sums) in j.into_iter().zip(dot_tile(of_a, of_b)) {
                for (i, sum) in i.into_iter().zip(sums) {
                    let lanes = sum.to_array();
                    into[i * b_rows + j] = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
                }
            }
        }
    }
}

#[inline(always)]
fn dot_tile(a: [&[[f32; 4]]; 2], b: [&[[f32; 4]]; ROWS]) -> [[f32x4; 2]; ROWS] {
    let mut sums = [[f32x4::ZERO; 2]; ROWS];
    let of_b = b[0].iter().zip(b[1]).zip(b[2].iter().zip(b[3]));
    for ((&first, &second), ((b0, b1), (b2, b3))) in a[0].iter().zip(a[1]).zip(of_b) {
        for (sums, &other) in sums.iter_mut().zip([b0, b1, b2, b3]) {
            sums[0] += f32x4::from(first) * f32x4::from(other);
            sums[1] += f32x4::from(second) * f32x4::from(other);
        }
    }
    sums
}

/// Of a multiple of four values.
pub fn sum(values: &[f32]) -> f32 {
    let fours = values.as_chunks::<4>().0.iter();
    let lanes = fours
        .fold(f32x4::ZERO, |sum, &four| sum + f32x4::from(four))
        .to_array();
    (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small whole numbers, whose sums are exact in any order.
    fn matrix(length: usize, seed: usize) -> Vec<f32> {
        (0..length)
            .map(|at| ((at * at + seed) % 7) as f32 - 3.0)
            .collect()
    }

    #[test]
    fn tiles_give_the_plain_products_at_any_size() {
        for (m, k, width) in [(1, 1, 8), (4, 3, 8), (5, 7, 24), (10, 2, 16)] {
            let a = matrix(m * k, 1);
            let b = matrix(k * width, 2);
            let mut product = vec![f32::NAN; m * width];
            multiply(|row, inner| a[row * k + inner], &b, width, &mut product);
            for (at, &found) in product.iter().enumerate() {
                let term = |inner| a[at / width * k + inner] * b[inner * width + at % width];
                assert_eq!(found, (0..k).map(term).sum::<f32>());
            }
            let mut transposed = vec![f32::NAN; m * k];
            multiply_transposed(&product, &b, width, &mut transposed);
            for (at, &found) in transposed.iter().enumerate() {
                let term = |column| product[at / k * width + column] * b[at % k * width + column];
                assert_eq!(found, (0..width).map(term).sum::<f32>());
            }
        }
    }
}
