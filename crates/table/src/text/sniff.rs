//! Guesses the delimiter and the quote from the start of a file, by trying each and seeing which
//! gives a table.

use tablab_format::recipe::DataOptions;

use super::dialect::Dialect;
use super::records::TextRecords;
use crate::error::ReadError;
use crate::record::Record;
use crate::value::{datetime, number};

/// Of two that fit equally well the earlier wins, as it is less likely to be part of a value.
const DELIMITERS: [u8; 4] = *b"\t;|,";
const SAMPLE_RECORDS: usize = 200;
const SAMPLE_CELLS: usize = 200_000;

/// Blanks a `sep=` line, so that the others keep their numbers.
pub(crate) fn sniff(
    text: &mut String,
    complete: bool,
    options: &DataOptions,
) -> Result<Dialect, ReadError> {
    let declared = take_sep_line(text);
    let given = match options.delimiter.as_deref() {
        Some(name) => Some(character("delimiter", name)?),
        None => declared.map(Some),
    };
    let quote = options
        .quote
        .as_deref()
        .map(|name| character("quote", name))
        .transpose()?;
    if quote
        .flatten()
        .is_some_and(|quote| Some(quote) == given.flatten() || quote <= b' ')
    {
        return Err(ReadError::BadOption(
            "The `quote` cannot be a space or the same as the `delimiter`.".to_owned(),
        ));
    }
    let whole_lines = if complete {
        text
    } else {
        &text[..text.rfind(['\n', '\r']).unwrap_or(text.len())]
    };
    let sample = |delimiter, quote: Option<u8>| {
        let quote = quote.filter(|&quote| Some(quote) != delimiter);
        DialectSample::new(
            whole_lines,
            Dialect { delimiter, quote },
            options.skip_rows.unwrap_or(0),
        )
    };
    let best = |quote: Option<u8>| match given {
        Some(delimiter) => sample(delimiter, quote),
        None => choose(|delimiter| sample(delimiter, quote)),
    };
    let usual = best(quote.unwrap_or(Some(b'"')));
    if quote.is_none() && usual.quoted == 0 && usual.cells().any(|cell| cell.starts_with('\'')) {
        let single = best(Some(b'\''));
        if single.quoted * 2 >= single.rows.len() && single.stray * 10 <= single.quoted {
            return Ok(single.dialect);
        }
    }
    Ok(usual.dialect)
}

fn character(option: &str, name: &str) -> Result<Option<u8>, ReadError> {
    Ok(Some(match name.to_lowercase().as_str() {
        "" | "none" => return Ok(None),
        "tab" | "\\t" => b'\t',
        "space" => b' ',
        "comma" => b',',
        "semicolon" => b';',
        "bar" | "pipe" => b'|',
        _ if name.len() == 1 && name != "\n" && name != "\r" => name.as_bytes()[0],
        _ => {
            let message = format!(
                "The `{option}` must be one ASCII character, `tab`, `space` or `none`, not \
                 `{name}`."
            );
            return Err(ReadError::BadOption(message));
        }
    }))
}

fn take_sep_line(text: &mut String) -> Option<u8> {
    let end = text.find(['\n', '\r'])?;
    let (key, rest) = text[..end].trim_start_matches('"').split_at_checked(4)?;
    let delimiter = *rest
        .as_bytes()
        .first()
        .filter(|byte| byte.is_ascii() && key.eq_ignore_ascii_case("sep="))?;
    rest.bytes()
        .all(|byte| byte == delimiter || b"\", ".contains(&byte))
        .then(|| {
            text.drain(..end);
            delimiter
        })
}

fn choose(sample: impl Fn(Option<u8>) -> DialectSample) -> DialectSample {
    let lines = sample(None);
    // `12,5` and `Mar 3, 2021` under one name are one column.
    let values = lines.cells().skip(1).filter(|line| is_value(line)).count();
    let has_one_name = lines
        .cells()
        .next()
        .is_some_and(|line| !line.bytes().any(|byte| DELIMITERS.contains(&byte)));
    if has_one_name
        && values * 10 >= lines.rows.len().saturating_sub(1) * 9
        && !sample(Some(b' ')).is_aligned_under_names()
    {
        return lines;
    }
    let mut best: Option<(f64, DialectSample)> = None;
    for candidate in DELIMITERS.map(|delimiter| sample(Some(delimiter))) {
        if candidate.rows.is_empty() {
            // There is nothing but this delimiter so far.
            return candidate;
        }
        if let Some(score) = candidate
            .score()
            .filter(|&score| best.as_ref().is_none_or(|(top, _)| score > *top))
        {
            best = Some((score, candidate));
        }
    }
    let spaced = Some(sample(Some(b' '))).filter(DialectSample::is_aligned);
    match (best, spaced) {
        (Some((_, best)), Some(spaced))
            if best.dialect.delimiter == Some(b',')
                && best.rows[0].len() == 1
                && best.quoted == 0
                && spaced.is_aligned_under_names() =>
        {
            spaced
        }
        // Numbers aligned with spaces, and then a tab.
        (Some((_, best)), Some(spaced))
            if best.dialect.delimiter == Some(b'\t')
                && best.rows.iter().all(|row| row[0].contains("  ")) =>
        {
            spaced
        }
        (Some((_, best)), _) => best,
        (None, spaced) => spaced.unwrap_or(lines),
    }
}

fn is_value(cell: &str) -> bool {
    number::parse_plain(cell).is_some()
        || number::parse(cell).is_some()
        || datetime::parse(cell).is_some()
}

/// The first records that are not blank or comments, as one dialect splits them.
struct DialectSample {
    dialect: Dialect,
    rows: Vec<Vec<String>>,
    /// The commonest number of cells, among rows of more than one.
    width: usize,
    /// How many rows have quoted cells, and how many have quotes that do not close.
    quoted: usize,
    stray: usize,
    /// It splits at commas, and the text has a space after them as prose does.
    spaces_commas: bool,
}

impl DialectSample {
    fn new(text: &str, dialect: Dialect, skip: usize) -> Self {
        let spaces_commas = dialect.delimiter == Some(b',') && text.contains(", ");
        let mut sample = Self {
            dialect,
            rows: Vec::new(),
            width: 1,
            quoted: 0,
            stray: 0,
            spaces_commas,
        };
        let mut records = TextRecords::new(text, dialect);
        let mut record = Record::default();
        let mut cells = 0;
        let mut comments = Vec::new();
        while sample.rows.len() < SAMPLE_RECORDS
            && cells < SAMPLE_CELLS
            && records.next(&mut record)
        {
            if record.line >= skip as u64 && !record.is_blank() {
                let row = record.texts();
                cells += row.len();
                sample.quoted += usize::from(record.quoted);
                sample.stray += usize::from(record.stray_quote);
                if sample.rows.is_empty() && row[0].starts_with('#') {
                    &mut comments
                } else {
                    &mut sample.rows
                }
                .push(row);
            }
        }
        if sample.rows.is_empty() {
            sample.rows = comments;
        }
        let widths = sample.rows.iter().map(Vec::len).filter(|&width| width > 1);
        sample.width = widths
            .max_by_key(|&width| (sample.count(width), width))
            .unwrap_or(1);
        sample
    }

    fn count(&self, width: usize) -> usize {
        self.rows.iter().filter(|row| row.len() == width).count()
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().flatten().map(String::as_str)
    }

    /// The rows from the first that is split at all, which leaves out titles.
    fn body(&self) -> &[Vec<String>] {
        &self.rows[self.rows.iter().take_while(|row| row.len() == 1).count()..]
    }

    /// Higher for rows of equal width whose cells hold no other delimiter. `None` if this is no
    /// table.
    fn score(&self) -> Option<f64> {
        let body = self.body();
        let regular = self.count(self.width);
        let split = body.iter().filter(|row| row.len() > 1).count();
        let titled = body.len() < self.rows.len();
        // Under a lone name, `Smith, John` is a value. Under a title, a table has some sign of
        // being one.
        let is_prose = || {
            body.iter()
                .all(|row| !row.iter().any(|cell| is_value(cell)))
                && self.width == 2
        };
        let doubtful = split * 4 < body.len() * 3
            || split < 2
            || self.spaces_commas && self.rows.len() == body.len() + 1 && is_prose();
        if self.width == 1 || titled && doubtful {
            return None;
        }
        let is_clean =
            |cell: &&str| !cell.bytes().any(|byte| DELIMITERS.contains(&byte)) || is_value(cell);
        let clean = self.cells().filter(is_clean).count() as f64 / self.cells().count() as f64;
        let rows = self.rows.len() as f64;
        let starts_well = f64::from(u8::from(!titled) + u8::from(self.rows[0].len() == self.width));
        Some(
            (regular + split) as f64 / rows + clean / 2.0 + starts_well / 4.0
                - self.stray as f64 / rows,
        )
    }

    /// Whether spaces make a table, and not just words: rows of one width, with a column of
    /// numbers.
    fn is_aligned(&self) -> bool {
        let regular = || self.rows.iter().filter(|row| row.len() == self.width);
        let is_numeric = |at: usize| {
            let numbers = regular()
                .filter(|row| number::parse(&row[at]).is_some())
                .count();
            numbers > 0 && numbers * 5 >= (regular().count() - 1) * 4
        };
        let fits = self.width > 1 && regular().count() * 10 >= (self.rows.len() - 1) * 9;
        let first_fits = || {
            self.rows[0].len() == self.width
                || self.quoted > 0
                || self.is_aligned_under_names()
                || (0..self.width).all(is_numeric) && self.width > 2
        };
        fits && first_fits() && (self.quoted == self.rows.len() || (0..self.width).any(is_numeric))
    }

    /// Whether one of the first rows gives a name to each column of a row that spaces split into
    /// several numbers.
    fn is_aligned_under_names(&self) -> bool {
        let numbers = |row: &[String]| {
            row.iter()
                .filter(|cell| number::parse(cell).is_some())
                .count()
        };
        self.rows.windows(2).take(5).any(|pair| {
            let is_one_date = datetime::parse(&pair[1].join(" ")).is_some();
            pair.iter().all(|row| row.len() == self.width)
                && numbers(&pair[0]) == 0
                && numbers(&pair[1]) > 1
                && !is_one_date
        })
    }
}
