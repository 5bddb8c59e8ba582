//! Numbers and lists as they read in a sentence.

use tablab_table::format_number;
pub use tablab_table::sql_name;

/// Such as "1 row" or "1,200 rows".
pub fn count(number: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

pub fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// Whole percents, but a decimal where rounding would claim none or all.
pub fn percent(share: f64) -> String {
    let near_an_end = (share > 0.0 && share < 0.01) || (share > 0.99 && share < 1.0);
    format!("{:.*}%", usize::from(near_an_end), share * 100.0)
}

/// To `digits` significant digits.
pub fn rounded(number: f64, digits: usize) -> String {
    format_number(
        format!("{:.*e}", digits - 1, number)
            .parse()
            .unwrap_or(number),
    )
}

/// Such as "`a`, `b` and 3 more".
pub fn names(names: &[impl AsRef<str>]) -> String {
    list(
        &names
            .iter()
            .map(|name| format!("`{}`", name.as_ref()))
            .collect::<Vec<_>>(),
        "and",
    )
}

pub fn list(items: &[impl AsRef<str>], conjunction: &str) -> String {
    const LISTED: usize = 6;
    let join = |items: &[_]| {
        items
            .iter()
            .map(AsRef::as_ref)
            .collect::<Vec<&str>>()
            .join(", ")
    };
    match items {
        _ if items.len() > LISTED => {
            format!(
                "{} {conjunction} {} more",
                join(&items[..LISTED - 1]),
                grouped(items.len() - LISTED + 1)
            )
        }
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {}", join(rest), last.as_ref())
        }
        _ => join(items),
    }
}

/// Text as a SQL literal.
pub fn sql_text(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', "''"))
}
