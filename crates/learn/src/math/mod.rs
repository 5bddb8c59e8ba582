//! Numeric kernels. They use only IEEE operations in a fixed order, with no fused multiply-add, so
//! every platform gives the same bits. For that reason nothing here calls `ndarray`'s products.

mod cholesky;
mod distributions;
mod eigen;
mod mean_std;
mod qr;
mod rounding;
mod sort_key;
mod special;
mod vector;

pub use self::cholesky::Cholesky;
pub use self::distributions::{critical_value, f_upper_tail, normal_quantile, two_sided_p};
pub use self::eigen::symmetric_eigen;
pub use self::mean_std::MeanStd;
pub use self::qr::Qr;
pub use self::rounding::round_to_digits;
pub use self::sort_key::{from_sort_key, sort_key};
pub use self::special::{exp_negative, exp_negative_f32, nearest_integer, sigmoid, softmax};
pub(crate) use self::vector::add_combination;
pub use self::vector::{add_scaled, count_above, dot, matrix_row, max_abs, sum};
pub use crate::compat::math::*;
