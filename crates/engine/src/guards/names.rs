//! What a column's name says of it.

const ID_WORDS: &str = "id index idx key row rowid rownumber serial unnamed";
/// Whole names, in lower case and with their letters alone.
const ROW_NUMBER_NAMES: &str = "n no nr num number obs observation case caseno record recordno line \
    instance instant sample sn sno sr srno slno rownum rownames seq";
/// What R and Spark call a first column that has no name.
const UNNAMED: [&str; 4] = ["X", "V1", "...1", "_c0"];
const TIME_WORDS: &str = "t time timestamp date year yr quarter month week day hour minute second \
    period step";

fn has_word(name: &str, words: &str) -> bool {
    let lower = name.to_lowercase();
    let mut own = lower.split(|letter: char| !letter.is_alphabetic());
    own.any(|word| words.split(' ').any(|known| known == word))
}

pub fn is_id(name: &str) -> bool {
    has_word(name, ID_WORDS)
        || name.ends_with("Id")
        || name.ends_with("ID")
        || ["no", "no.", "#"].contains(&name.to_lowercase().as_str())
}

/// Whether the first of `names` is the only one that the file left empty, as pandas and R leave the
/// name of their row labels.
pub fn starts_with_row_labels(names: &[String]) -> bool {
    matches!(names, [first, second, ..] if first == "column_1" && second != "column_2")
}

/// Whether a column that counts the rows is named as if it did no more.
pub fn is_row_number(name: &str) -> bool {
    let lower = name.to_lowercase();
    let letters: String = lower.matches(char::is_alphabetic).collect();
    let is_known = ROW_NUMBER_NAMES.split(' ').any(|known| known == letters);
    is_known || is_id(name) || UNNAMED.contains(&name) || name == "column_1"
}

pub fn is_time(name: &str) -> bool {
    has_word(name, TIME_WORDS)
}
