//! "Did you mean" for mistyped names.

/// The candidate that `name` is most likely a slip for, if any is close enough to be worth saying.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    let allowed = length.div_ceil(3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&name, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= allowed && distance < length)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A sentence to follow an "unknown name" error: the nearest name, or else the choices.
pub fn hint<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 15;
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match nearest(name, candidates.iter().copied()) {
        Some(found) => format!("Did you mean `{found}`?"),
        None if candidates.is_empty() => "There are none to choose from.".to_owned(),
        None => {
            let listed: Vec<String> = candidates
                .iter()
                .take(LISTED)
                .map(|choice| format!("`{choice}`"))
                .collect();
            let more = if candidates.len() > LISTED {
                " and more"
            } else {
                ""
            };
            format!("The choices are {}{more}.", listed.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_the_name_and_a_stranger_gets_the_list() {
        assert_eq!(hint("Colur", ["size", "colour"]), "Did you mean `colour`?");
        assert_eq!(
            hint("weight", ["size", "colour"]),
            "The choices are `size`, `colour`."
        );
        assert_eq!(nearest("x", ["y"]), None);
    }
}
