//! A list of columns with commas between them, where a name may hold commas too.

/// Keeps a list of thousands of columns quick to read.
const MAX_PIECES: usize = 20;

/// Pieces that are no column are joined until they name one. A name in double quotes is taken
/// whole, for when its pieces are columns too.
pub fn split(list: &str, is_column: impl Fn(&str) -> bool) -> Vec<String> {
    let pieces: Vec<&str> = list.split(',').collect();
    let column = |pieces: &[&str]| {
        let name = pieces.join(",");
        let unquoted = name
            .trim()
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let mut spellings = [Some(name.as_str()), Some(name.trim()), unquoted]
            .into_iter()
            .flatten();
        spellings.find(|name| is_column(name)).map(str::to_owned)
    };
    // For each piece, the best reading of it and those after it, and how many names in it are
    // unknown.
    let mut readings = vec![(0, Vec::new()); pieces.len() + 1];
    for start in (0..pieces.len()).rev() {
        let ends = (start + 1..=pieces.len()).take(MAX_PIECES);
        let known = ends.filter_map(|end| Some((0, column(&pieces[start..end])?, end)));
        let unknown = (1, pieces[start].to_owned(), start + 1);
        let n_unknown = |(own, _, end): &(usize, String, usize)| own + readings[*end].0;
        if let Some(best) = known.chain([unknown]).min_by_key(n_unknown) {
            let names = [std::slice::from_ref(&best.1), &readings[best.2].1[..]].concat();
            readings[start] = (n_unknown(&best), names);
        }
    }
    readings.swap_remove(0).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_hold_commas() {
        let columns = ["a", "b", "a,b", "dist", "dist, km", "x, y, z"];
        let names = |list| split(list, |name| columns.contains(&name));
        assert_eq!(names("a,b"), ["a", "b"]);
        assert_eq!(names("\"a,b\",dist"), ["a,b", "dist"]);
        assert_eq!(names("a,dist, km,x, y, z"), ["a", "dist, km", "x, y, z"]);
        assert_eq!(names("a,misspelt"), ["a", "misspelt"]);
    }
}
