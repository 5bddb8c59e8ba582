//! The reader's guesses, each with its override.

use leptos::prelude::*;
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::{ColumnOptions, DataOptions};
use tablab_format::schema::{DateOrder, DecimalMark};
use tablab_forms::values;

use crate::field;
use crate::state::{Bound, Remote};
use crate::widgets::{self, Field, button, check, select, select_of, show, when};

const DELIMITERS: [(&str, &str); 5] = [
    (",", "comma"),
    ("\t", "tab"),
    (";", "semicolon"),
    ("|", "bar"),
    (" ", "spaces"),
];
const QUOTES: [(&str, &str); 3] = [("\"", "double"), ("'", "single"), ("", "none")];
const ENCODINGS: [&str; 12] = [
    "utf-8",
    "utf-16le",
    "utf-16be",
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "iso-8859-15",
    "macintosh",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
];

fn guessed(guess: Option<String>) -> String {
    guess.map_or_else(|| "Guess".to_owned(), |guess| format!("Guess ({guess})"))
}

/// The choices, after the guess and before whatever else a recipe has asked for.
fn with_guess(
    guess: Option<String>,
    choices: Vec<(String, String)>,
    present: Option<String>,
) -> Vec<(Option<String>, String)> {
    let words = |value: String| {
        choices
            .iter()
            .find(|(known, _)| *known == value)
            .map_or(value, |(_, words)| words.clone())
    };
    let first = (
        None,
        guessed(guess.filter(|_| present.is_none()).map(words)),
    );
    let other = present
        .filter(|present| choices.iter().all(|(known, _)| known != present))
        .map(|other| (other.clone(), other));
    [first]
        .into_iter()
        .chain(
            choices
                .into_iter()
                .chain(other)
                .map(|(value, words)| (Some(value), words)),
        )
        .collect()
}

pub fn form(options: Bound<DataOptions>, opened: Remote<TableInfo>) -> AnyView {
    let layout = Memo::new(move |_| opened.map(|table| table.layout.clone()).unwrap_or_default());
    let quote = field!(options.quote);
    let quotes = move || {
        with_guess(
            layout.get().quote,
            QUOTES
                .map(|(sign, words)| (sign.into(), words.into()))
                .into(),
            quote.get(),
        )
    };
    let delimiter = field!(options.delimiter);
    let encoding = field!(options.encoding);
    let sheet = field!(options.sheet);
    let twice = |name: &str| (name.to_owned(), name.to_owned());
    let delimiters = move || {
        with_guess(
            layout.get().delimiter,
            DELIMITERS
                .map(|(sign, words)| (sign.into(), words.into()))
                .into(),
            delimiter.get(),
        )
    };
    let encodings = move || {
        with_guess(
            layout.get().encoding,
            ENCODINGS.map(twice).into(),
            encoding.get(),
        )
    };
    let sheets = move || {
        with_guess(
            layout.get().sheet,
            layout
                .read()
                .sheets
                .iter()
                .map(|name| twice(name))
                .collect(),
            sheet.get(),
        )
    };
    let headers = move || {
        let guess = layout
            .get()
            .header
            .map(|header| if header { "names" } else { "data" }.to_owned());
        vec![
            (None, guessed(guess)),
            (Some(true), "names".to_owned()),
            (Some(false), "data".to_owned()),
        ]
    };
    let skipped = move |guess: Option<usize>| {
        Field::new("Lines to skip")
            .placeholder(guessed(guess.map(|lines| lines.to_string())))
            .parsed(
                field!(options.skip_rows),
                |lines| lines.map(|lines| lines.to_string()).unwrap_or_default(),
                |text| {
                    (!text.is_empty())
                        .then(|| values::whole(text, 0, 1_000_000).map(|lines| lines as usize))
                        .transpose()
                },
            )
    };
    let missing = Field::new("Marks for missing")
        .placeholder("NA, null and the like")
        .help("With commas between them.")
        .parsed(
            field!(options.missing),
            |marks| marks.as_deref().unwrap_or_default().join(", "),
            |text| Ok((!text.is_empty()).then(|| values::list(text))),
        );
    let reset = move || {
        options.update(|options| {
            *options = DataOptions {
                source: options.source.take(),
                fingerprint: options.fingerprint.take(),
                ..Default::default()
            };
        });
    };
    view! {
        <p>{move || format!("Format: {}.", layout.read().format)}</p>
        <div class="fields">
            {show(move || !layout.read().sheets.is_empty(), move || select("Sheet", sheet, sheets))}
            {show(move || layout.read().delimiter.is_some() || delimiter.get().is_some(), move || select("Separator", delimiter, delimiters))}
            {show(move || layout.read().encoding.is_some() || encoding.get().is_some(), move || select("Encoding", encoding, encodings))}
            {select("First row holds", field!(options.header), headers)}
            {skipped(layout.get_untracked().skip_rows)}
            {show(move || layout.read().delimiter.is_some() || quote.get().is_some(), move || select("Quotes", quote, quotes))}
            {missing}
        </div>
        {spellings(options, opened)}
        {check("Read comments, repeated headers and remarks below the table as rows", field!(options.keep_remarks))}
        {when(move || Some(options.with(overridden)).filter(|names| !names.is_empty()), |names| view! { <p class="help">"Set for single columns: "{names}"."</p> })}
        <div class="row">{button("Go back to the guesses", reset)}</div>
    }
    .into_any()
}

/// How numbers and dates are written, in all columns or in one.
fn spellings(options: Bound<DataOptions>, opened: Remote<TableInfo>) -> AnyView {
    let column = Bound::local(None::<String>);
    let names = move || {
        opened.map(|table| {
            table
                .columns
                .iter()
                .map(|column| column.name.clone())
                .collect()
        })
    };
    let chosen = options.part(
        move |options| match column.get() {
            Some(name) => options.columns.get(&name).cloned().unwrap_or_default(),
            None => ColumnOptions {
                decimal: options.decimal,
                date_order: options.date_order,
            },
        },
        move |options, chosen: ColumnOptions| match column.get() {
            Some(name) if chosen == ColumnOptions::default() => {
                _ = options.columns.shift_remove(&name)
            }
            Some(name) => _ = options.columns.insert(name, chosen),
            None => (options.decimal, options.date_order) = (chosen.decimal, chosen.date_order),
        },
    );
    let marks = [
        (None, "Guess"),
        (Some(DecimalMark::Point), "point: 1.5"),
        (Some(DecimalMark::Comma), "comma: 1,5"),
    ];
    let orders = [
        (None, "Guess"),
        (Some(DateOrder::DayFirst), "day first"),
        (Some(DateOrder::MonthFirst), "month first"),
        (Some(DateOrder::YearFirst), "year first"),
    ];
    view! {
        <div class="fields">
            {select_of("Decimal mark", field!(chosen.decimal), marks)}
            {select_of("Dates", field!(chosen.date_order), orders)}
            {select("These two apply to", column, move || widgets::options("Every column", names().unwrap_or_default()))}
        </div>
    }
    .into_any()
}

fn overridden(options: &DataOptions) -> String {
    options
        .types
        .keys()
        .chain(options.columns.keys())
        .cloned()
        .collect::<Vec<_>>()
        .join(", ")
}
