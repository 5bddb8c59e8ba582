//! The natural order of levels, which settles reference levels and ordinal codes.

use std::cmp::Ordering;

/// Numbers come first, by value. Text ignores letter case, and its runs of digits go by value, so
/// `q2` comes before `Q10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let by_kind = match (number(a), number(b)) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => sort_text(a).cmp(&sort_text(b)),
    };
    by_kind.then_with(|| a.cmp(b))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// In lower case, with each run of digits padded to one width.
fn sort_text(text: &str) -> String {
    let letters: Vec<char> = text.to_lowercase().chars().collect();
    let mut padded = String::new();
    for run in letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            padded.extend(std::iter::repeat_n('0', 20usize.saturating_sub(run.len())));
        }
        padded.extend(run);
    }
    padded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_go_by_value_and_case_is_ignored() {
        let sorted = ["-1", "2.5", "10", "Bad", "good", "Medium", "q2", "Q10"];
        let mut levels = sorted;
        levels.reverse();
        levels.sort_by(|a, b| natural_order(a, b));
        assert_eq!(levels, sorted);
    }
}
