//! Quoting users' text in notes and errors.

/// A user's text in backticks, cut short and kept on one line.
pub(crate) fn quote_text(text: &str) -> String {
    const LENGTH: usize = 40;
    let start: String = text
        .chars()
        .take(LENGTH)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{start}{}`",
        if text.chars().nth(LENGTH).is_some() {
            "…"
        } else {
            ""
        }
    )
}

pub(crate) fn quote_list(texts: &[impl AsRef<str>]) -> String {
    const LISTED: usize = 6;
    let first: Vec<String> = texts
        .iter()
        .take(LISTED)
        .map(|text| quote_text(text.as_ref()))
        .collect();
    let rest = if texts.len() > LISTED {
        format!(" and {} more", texts.len() - LISTED)
    } else {
        String::new()
    };
    first.join(", ") + &rest
}

/// A column's name as SQL spells it.
pub fn sql_name(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}
