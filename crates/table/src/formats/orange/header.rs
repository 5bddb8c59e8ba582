//! Orange's two headers: three rows of names, types and flags, or one row of names such as
//! `cD#lived`. An ordinary file may begin much like either, so the rows below must bear it out.

use std::collections::BTreeSet;

use tablab_format::schema::ColumnType;

use crate::formats::block::Block;
use crate::record::Record;
use crate::value::datetime::{parse, parse_on_request};
use crate::value::infer_cell_type;

/// The rows that a header is checked against.
const SAMPLE_ROWS: usize = 50;
const FLAG_WORDS: [&str; 4] = ["class", "meta", "ignore", "weight"];

type Row = Vec<String>;

#[derive(Default)]
pub(super) struct Variable {
    pub name: String,
    /// `None` where the file leaves it to be guessed.
    pub kind: Option<ColumnType>,
    /// The values of a discrete variable, if they are listed.
    levels: BTreeSet<String>,
    /// Neither a feature nor the target.
    pub is_set_aside: bool,
}

impl Variable {
    pub fn is_missing(&self, text: &str) -> bool {
        matches!(text, "" | "?" | "~" | "." | "NA" | "nan") && !self.levels.contains(text)
    }

    /// Whether the values bear the declaration out, or `None` if there is nothing to check.
    fn fits(&self, at: usize, rows: &[Row]) -> Option<bool> {
        let fits: &dyn Fn(&str) -> bool = match self.kind? {
            ColumnType::Number => &|text| infer_cell_type(text) == Some(ColumnType::Number),
            ColumnType::Datetime => {
                &|text| parse(text).is_some() || parse_on_request(text).is_some()
            }
            ColumnType::Category if self.levels.is_empty() => return None,
            ColumnType::Category => &|text| self.levels.contains(text),
        };
        let mut values = 0;
        let mut fitting = 0;
        for text in column(rows, at).filter(|text| !self.is_missing(text)) {
            values += 1;
            fitting += usize::from(fits(text));
        }
        (values > 0).then_some(fitting * 2 > values)
    }
}

fn cell(row: &Row, at: usize) -> &str {
    row.get(at).map_or("", String::as_str)
}

fn column(rows: &[Row], at: usize) -> impl Iterator<Item = &str> {
    rows.iter().map(move |row| cell(row, at))
}

pub(super) struct Header {
    pub variables: Vec<Variable>,
    pub rows: usize,
}

impl Header {
    pub fn find(block: &Block) -> Option<Self> {
        let mut records = block.records();
        let mut record = Record::default();
        let mut next_row = || records.next(&mut record).then(|| record.texts());
        let rows: Vec<Row> = std::iter::from_fn(&mut next_row)
            .take(SAMPLE_ROWS)
            .collect();
        let mut header = Self::of_three_rows(&rows).or_else(|| Self::of_one_row(&rows))?;
        // Orange's time may also be a time of day or a count of seconds.
        for (at, variable) in header.variables.iter_mut().enumerate() {
            let is_time = variable.kind == Some(ColumnType::Datetime);
            if is_time && variable.fits(at, &rows[header.rows..]) == Some(false) {
                variable.kind = None;
            }
        }
        Some(header)
    }

    fn of_three_rows(rows: &[Row]) -> Option<Self> {
        let [names, types, flags, body @ ..] = rows else {
            return None;
        };
        let is_blank = |cells: &[String]| cells.iter().all(String::is_empty);
        let is_too_long = |row: &Row| !is_blank(row.get(names.len()..).unwrap_or_default());
        if is_blank(names) || is_too_long(types) || is_too_long(flags) {
            return None;
        }
        let mut variables = Vec::new();
        let mut is_borne_out = false;
        for (at, name) in names.iter().enumerate() {
            let declared = cell(types, at);
            let variable = declared_variable(name, declared, cell(flags, at))?;
            let fits = variable.fits(at, body);
            let is_time = variable.kind == Some(ColumnType::Datetime);
            if fits == Some(false) && !is_time {
                return None;
            }
            is_borne_out |= fits == Some(true);
            variables.push(variable);
        }
        let has_word = |row: &Row, words: &[&str]| row.iter().any(|cell| words.contains(&&**cell));
        let recurs = |row: &Row| {
            let recurs_at = |at: usize| column(body, at).any(|text| text == row[at]);
            (0..row.len()).any(|at| !row[at].is_empty() && recurs_at(at))
        };
        let is_letters = types.iter().all(|declared| declared.len() == 1);
        let has_list = types.iter().any(|declared| declared.contains(' '));
        // Most columns are features, and those have no flag.
        let has_feature = flags.len() > 1 && flags.iter().any(String::is_empty);
        let is_unlike_data = has_word(flags, &FLAG_WORDS) && !has_list || is_letters && has_feature;
        let is_orange = is_borne_out
            || has_word(types, &["continuous", "discrete"]) && !recurs(types)
            || is_unlike_data && names.len() > 1 && !recurs(types) && !recurs(flags);
        is_orange.then_some(Self { variables, rows: 3 })
    }

    fn of_one_row(rows: &[Row]) -> Option<Self> {
        let (names, body) = rows.split_first()?;
        let mut variables = Vec::new();
        let mut prefixes = Vec::new();
        for (at, name) in names.iter().enumerate() {
            let Some((prefix, variable)) = prefixed_variable(name) else {
                variables.push(Variable {
                    name: name.clone(),
                    ..Variable::default()
                });
                continue;
            };
            let is_data = column(body, at).any(|text| prefixed_variable(text).is_some());
            let is_number = variable.kind == Some(ColumnType::Number);
            if is_data || is_number && variable.fits(at, body) == Some(false) {
                return None;
            }
            prefixes.push(prefix);
            variables.push(variable);
        }
        // Alone, `C#jobs` and `S#No` are ordinary names.
        let is_orange = !matches!(prefixes[..], [] | ["C" | "S"]);
        is_orange.then_some(Self { variables, rows: 1 })
    }
}

/// `None` if the cells are not a type and flags.
fn declared_variable(name: &str, declared: &str, flags: &str) -> Option<Variable> {
    let mut variable = Variable {
        name: name.to_owned(),
        ..Variable::default()
    };
    variable.kind = match declared {
        "" => None,
        "c" | "continuous" | "n" | "numeric" => Some(ColumnType::Number),
        "d" | "discrete" | "categorical" | "s" | "string" | "text" => Some(ColumnType::Category),
        "t" | "time" => Some(ColumnType::Datetime),
        list if list.contains(' ') => {
            variable.levels = words(list);
            Some(ColumnType::Category)
        }
        _ => return None,
    };
    for flag in words(flags) {
        match flag.as_str() {
            "meta" | "m" | "ignore" | "i" | "weight" | "w" => variable.is_set_aside = true,
            "class" | "c" => {}
            attribute if attribute.contains('=') => {}
            _ => return None,
        }
    }
    Some(variable)
}

/// Splits at the spaces that have no backslash before them.
fn words(list: &str) -> BTreeSet<String> {
    let protected = list.replace("\\ ", "\0");
    let words = protected.split(' ').filter(|word| !word.is_empty());
    words.map(|word| word.replace('\0', " ")).collect()
}

/// The prefix of a name such as `mS#town`, and what it declares.
fn prefixed_variable(cell: &str) -> Option<(&str, Variable)> {
    let (prefix, name) = cell.split_once('#')?;
    if !(1..=2).contains(&prefix.len()) || !name.starts_with(char::is_alphabetic) {
        return None;
    }
    let mut variable = Variable {
        name: name.to_owned(),
        ..Variable::default()
    };
    for letter in prefix.chars() {
        match (letter, variable.kind) {
            ('C', None) => variable.kind = Some(ColumnType::Number),
            ('D' | 'S', None) => variable.kind = Some(ColumnType::Category),
            ('T', None) => variable.kind = Some(ColumnType::Datetime),
            ('m' | 'i' | 'w', _) => variable.is_set_aside = true,
            ('c', _) => {}
            _ => return None,
        }
    }
    let is_two_roles = prefix.len() == 2 && variable.kind.is_none();
    (!is_two_roles).then_some((prefix, variable))
}
