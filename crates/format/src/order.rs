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

/// A place for each level, if the levels have an order of their own: they are all ranges, such as
/// `under 5` and `5 to 10`, or all months, or all days of the week.
pub fn inherent_places(levels: &[&str]) -> Option<Vec<f64>> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    const DAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
    let among = |names: &str, level: &str| {
        let level = level.to_lowercase();
        let is_it = |name: &str| name == level || name[..3] == level;
        names.split(' ').position(is_it).map(|place| place as f64)
    };
    let all = |place: &dyn Fn(&str) -> Option<f64>| -> Option<Vec<f64>> {
        levels.iter().map(|level| place(level)).collect()
    };
    all(&range_start)
        .or_else(|| all(&|level| among(MONTHS, level)))
        .or_else(|| all(&|level| among(DAYS, level)))
}

/// The number that a label begins with, or just less for a range that ends there.
fn range_start(label: &str) -> Option<f64> {
    let label = label.to_lowercase();
    let after = |words: &[&str]| words.iter().find_map(|word| label.strip_prefix(word));
    let below = after(&["under ", "below ", "less than ", "<=", "<"]);
    let above = after(&["over ", "above ", "more than ", ">=", ">"]);
    let rest = below.or(above).unwrap_or(&label);
    let rest = rest
        .trim_start_matches([' ', '[', '(', '$'])
        .replace(",000", "000");
    let sign = usize::from(rest.starts_with('-'));
    let is_numeral = |letter: &char| letter.is_ascii_digit() || *letter == '.';
    let length = sign + rest[sign..].chars().take_while(is_numeral).count();
    let start = number(&rest[..length])?;
    Some(match (below, above) {
        (Some(_), _) => start.next_down(),
        (_, Some(_)) => start.next_up(),
        _ => start,
    })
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
