//! What a column's name says of it.

const ID_WORDS: &str = "id index idx key row rowid rownumber serial unnamed";
/// Whole names, in lower case and with their letters alone.
const ROW_LABELS: &str = "nr obs observation caseno recordid recordno instant sn sno srno slno \
    rownum rownames seq";
/// Words that name a row number, in a column that counts the rows.
const ROW_NUMBER_WORDS: &str = "i no nr num number case record line instance";
const TIME_WORDS: &str = "t time timestamp date year yr quarter month week day hour minute second \
    period step";
/// Words that make a time a point in time, whatever else its name says.
const CALENDAR_WORDS: &str = "timestamp date year yr";
/// Words that go with a time and do not change its meaning.
const FILLER_WORDS: &str = "no nr num number index idx id in s sec ms";
const BIRTH_WORDS: &str = "birth birthday birthdate dob born";

/// In lower case. A capital starts a word, as in `TimeStep`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let words = spaced.split(|letter: char| !letter.is_alphabetic());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_among(word, list))
}

pub fn is_id(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut own = lower.split(|letter: char| !letter.is_alphabetic());
    own.any(|word| is_among(word, ID_WORDS))
        || name.ends_with("Id")
        || name.ends_with("ID")
        || ["no", "no.", "#"].contains(&lower.as_str())
}

/// Whether the column at `index` is named as row labels are. pandas, R and Spark leave their name
/// empty, or fill it in their own ways.
pub fn is_row_label(names: &[String], index: usize) -> bool {
    let name = names[index].as_str();
    let is_unnamed = match names {
        [_, second, ..] if index == 0 => {
            (name == "column_1" && second != "column_2")
                || name == "...1"
                || (name == "_c0" && second != "_c1")
        }
        _ => false,
    };
    is_unnamed || name == "№" || is_among(&words(name).concat(), ROW_LABELS)
}

pub fn is_row_number(name: &str) -> bool {
    has_word(name, ROW_NUMBER_WORDS)
}

/// Whether it has to do with time, if only as `days` or `study_time` have.
pub fn mentions_time(name: &str) -> bool {
    let is_time = |word: &String| is_among(word.strip_suffix('s').unwrap_or(word), TIME_WORDS);
    words(name).iter().any(is_time)
}

/// Whether it names the time at which a row was recorded.
pub fn is_time_index(name: &str) -> bool {
    let is_plain = |word: &String| is_among(word, TIME_WORDS) || is_among(word, FILLER_WORDS);
    has_word(name, CALENDAR_WORDS)
        || (has_word(name, TIME_WORDS) && words(name).iter().all(is_plain))
}

pub fn is_birth(name: &str) -> bool {
    has_word(name, BIRTH_WORDS)
}
