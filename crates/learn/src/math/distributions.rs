//! Tail probabilities of the normal, t and F distributions. They use `libm` alone, as a critical
//! value goes into a model file, whose bytes must be the same everywhere.

/// The two-sided p-value of a t statistic, or without degrees of freedom of a z statistic.
pub fn two_sided_p(statistic: f64, df: Option<f64>) -> f64 {
    match df {
        Some(df) => f_upper_tail(statistic * statistic, 1.0, df),
        None => libm::erfc(statistic.abs() / std::f64::consts::SQRT_2),
    }
}

/// The statistic whose two-sided p-value is 0.05, by bisection.
pub fn critical_value(df: Option<f64>) -> f64 {
    let mut low = 1.0;
    let mut high = 16.0;
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if two_sided_p(middle, df) > 0.05 {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

pub fn f_upper_tail(f: f64, df_model: f64, df_residual: f64) -> f64 {
    let explained = df_model * f;
    if explained.is_infinite() {
        return 0.0;
    }
    let total = df_residual + explained;
    let x = df_residual / total;
    let complement = explained / total;
    let a = 0.5 * df_residual;
    let b = 0.5 * df_model;
    // The continued fraction converges fast only below the distribution's mean.
    if x < (a + 1.0) / (a + b + 2.0) {
        incomplete_beta(x, complement, a, b)
    } else {
        1.0 - incomplete_beta(complement, x, b, a)
    }
}

/// The regularised incomplete beta function, by Lentz's method. `complement` is 1 - x.
fn incomplete_beta(x: f64, complement: f64, a: f64, b: f64) -> f64 {
    let log_beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    let front = libm::exp(a * libm::log(x) + b * libm::log(complement) - log_beta) / a;
    let nonzero = |value: f64| if value.abs() < 1e-300 { 1e-300 } else { value };
    let mut fraction = 1.0;
    let mut c = 1.0;
    let mut d = 0.0;
    for step in 1..20_000 {
        let m = f64::from(step / 2);
        let numerator = if step % 2 == 0 {
            m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m))
        } else {
            -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0))
        };
        d = 1.0 / nonzero(1.0 + numerator * d);
        c = nonzero(1.0 + numerator / c);
        fraction *= c * d;
        if (c * d - 1.0).abs() < 1e-15 {
            break;
        }
    }
    front / fraction
}

/// The value that a standard normal variable stays below with this probability, by bisection.
pub fn normal_quantile(probability: f64) -> f64 {
    let mut bounds = [-10.0, 10.0];
    for _ in 0..50 {
        let middle = (bounds[0] + bounds[1]) / 2.0;
        let below = libm::erfc(-middle / std::f64::consts::SQRT_2) / 2.0;
        bounds[usize::from(below > probability)] = middle;
    }
    (bounds[0] + bounds[1]) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(got: f64, right: f64) {
        assert!((got / right - 1.0).abs() < 1e-9, "{got} is not {right}");
    }

    #[test]
    fn tails_match_their_closed_forms() {
        for t in [0.01f64, 0.7, 3.0, 400.0] {
            let cauchy = 2.0 * (1.0 / t).atan() / std::f64::consts::PI;
            assert_close(two_sided_p(t, Some(1.0)), cauchy);
            assert_close(f_upper_tail(t, 2.0, 30.0), (1.0 + t / 15.0).powf(-15.0));
        }
        assert_eq!(two_sided_p(0.0, Some(9.0)), 1.0);
        assert_close(critical_value(None), 1.959_963_984_540_054);
        assert_close(critical_value(Some(1.0)), 12.706_204_736_174_7);
    }
}
