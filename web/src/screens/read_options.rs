//! The reader's guesses, each with its override.

use leptos::prelude::*;
use tablab_format::protocol::{TableInfo, TableRef};
use tablab_format::recipe::{ColumnOptions, DataOptions};
use tablab_format::schema::{DateOrder, DecimalMark};
use tablab_forms::values;

use super::first_lines::HeaderPicker;
use crate::state::{Binding, EngineResource, field};
use crate::widgets::{
    Button, Checkbox, Keyed, Select, SelectOptions, TextBinding, TextField, When, labelled,
    name_options, optional_name_options,
};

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

fn guess_label(guess: Option<String>) -> String {
    guess.map_or_else(|| "Guess".to_owned(), |guess| format!("Guess ({guess})"))
}

#[component]
pub fn ReadOptionsForm(
    options: Binding<DataOptions>,
    #[prop(into)] table: Signal<Option<TableRef>>,
    info: EngineResource<TableInfo>,
) -> impl IntoView {
    let layout = Memo::new(move |_| info.map(|table| table.layout.clone()).unwrap_or_default());
    let sheet = field!(options.sheet);
    let delimiter = field!(options.delimiter);
    let encoding = field!(options.encoding);
    let quote = field!(options.quote);
    let has_sheets = move || !layout.read().sheets.is_empty();
    let has_delimiter = move || layout.read().delimiter.is_some() || delimiter.get().is_some();
    let has_encoding = move || layout.read().encoding.is_some() || encoding.get().is_some();
    let has_quote = move || layout.read().delimiter.is_some() || quote.get().is_some();
    let owned = |(sign, label): (&str, &'static str)| (sign.to_owned(), label);
    let header_options = move || {
        let label = |is_header| if is_header { "names" } else { "data" }.to_owned();
        vec![
            (None, guess_label(layout.get().header.map(label))),
            (Some(true), label(true)),
            (Some(false), label(false)),
        ]
    };
    let skip_rows = TextBinding::optional(field!(options.skip_rows), usize::to_string, |text| {
        Ok(values::integer(text, 0, 1_000_000)? as usize)
    });
    let skip_rows_guess = layout
        .get_untracked()
        .skip_rows
        .map(|lines| lines.to_string());
    let missing = options.lens(
        |options| options.missing_marks().instead.map(<[String]>::to_vec),
        |options, marks| options.set_missing(marks.as_deref()),
    );
    let also_missing = options.lens(
        |options| options.missing_marks().also.to_vec(),
        |options, marks| options.set_also_missing(&marks),
    );
    let also_missing_marks = TextBinding::new(
        also_missing,
        |marks| marks.join(", "),
        |text| Ok(values::list(text)),
    );
    let missing_marks = TextBinding::optional(
        missing,
        |marks| marks.join(", "),
        |text| Ok(values::list(text)),
    );
    let overridden =
        move || Some(options.with(overridden_columns)).filter(|names| !names.is_empty());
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
        <HeaderPicker options table />
        <div class="fields">
            <When condition=has_sheets>
                <OverrideSelect
                    label="Sheet"
                    value=sheet
                    guess=move || layout.get().sheet
                    choices=move || name_options(layout.get().sheets)
                />
            </When>
            <When condition=has_delimiter>
                <OverrideSelect
                    label="Separator"
                    value=delimiter
                    guess=move || layout.get().delimiter
                    choices=labelled(DELIMITERS.map(owned))
                />
            </When>
            <When condition=has_encoding>
                <OverrideSelect
                    label="Encoding"
                    value=encoding
                    guess=move || layout.get().encoding
                    choices=name_options(ENCODINGS.map(String::from).into())
                />
            </When>
            <Select label="First row holds" value=field!(options.header) options=header_options />
            <TextField
                label="Lines to skip"
                placeholder=guess_label(skip_rows_guess)
                value=skip_rows
            />
            <When condition=has_quote>
                <OverrideSelect
                    label="Quotes"
                    value=quote
                    guess=move || layout.get().quote
                    choices=labelled(QUOTES.map(owned))
                />
            </When>
            <TextField
                label="Marks for missing"
                placeholder="NA, null and the like"
                help="In place of the usual ones, with commas between them."
                value=missing_marks
            />
            <TextField
                label="Also missing"
                placeholder="Codes such as -999"
                help="Besides the usual marks."
                value=also_missing_marks
            />
        </div>
        <ValueFormats options info />
        <Checkbox
            label="Read comments, further header rows and remarks below the table as rows"
            value=field!(options.keep_remarks)
        />
        <Keyed value=overridden let:names>
            <p class="help">{format!("Set for single columns: {names}.")}</p>
        </Keyed>
        <div class="row">
            <Button label="Go back to the guesses" on_click=reset />
        </div>
    }
}

/// Offers the guess, then the choices, then whatever else a recipe has asked for.
#[component]
fn OverrideSelect(
    label: &'static str,
    value: Binding<Option<String>>,
    #[prop(into)] guess: Signal<Option<String>>,
    #[prop(into)] choices: Signal<SelectOptions<String>>,
) -> impl IntoView {
    let options = move || -> SelectOptions<Option<String>> {
        let choices = choices.get();
        let label_of = |value: &String| {
            let choice = choices.iter().find(|(known, _)| known == value);
            choice.map(|(_, label)| label.clone())
        };
        let guess = guess.get().filter(|_| value.get().is_none());
        let guess = guess_label(guess.map(|guess| label_of(&guess).unwrap_or(guess)));
        let unlisted = value.get().filter(|value| label_of(value).is_none());
        let mut options = vec![(None, guess)];
        options.extend(
            choices
                .into_iter()
                .map(|(value, label)| (Some(value), label)),
        );
        options.extend(unlisted.map(|value| (Some(value.clone()), value)));
        options
    };
    view! { <Select label value options /> }
}

/// How numbers and dates are written, in all columns or in one.
#[component]
fn ValueFormats(options: Binding<DataOptions>, info: EngineResource<TableInfo>) -> impl IntoView {
    let column = Binding::local(None::<String>);
    let formats = options.lens(
        move |options| match column.get() {
            Some(name) => options.columns.get(&name).cloned().unwrap_or_default(),
            None => ColumnOptions {
                decimal: options.decimal,
                date_order: options.date_order,
            },
        },
        move |options, formats: ColumnOptions| match column.get() {
            Some(name) if formats == ColumnOptions::default() => {
                options.columns.shift_remove(&name);
            }
            Some(name) => _ = options.columns.insert(name, formats),
            None => {
                options.decimal = formats.decimal;
                options.date_order = formats.date_order;
            }
        },
    );
    let decimal_marks = labelled([
        (None, "Guess"),
        (Some(DecimalMark::Point), "point: 1.5"),
        (Some(DecimalMark::Comma), "comma: 1,5"),
    ]);
    let date_orders = labelled([
        (None, "Guess"),
        (Some(DateOrder::DayFirst), "day first"),
        (Some(DateOrder::MonthFirst), "month first"),
        (Some(DateOrder::YearFirst), "year first"),
    ]);
    let columns = move || optional_name_options("Every column", info.column_names());
    view! {
        <div class="fields">
            <Select label="Decimal mark" value=field!(formats.decimal) options=decimal_marks />
            <Select label="Dates" value=field!(formats.date_order) options=date_orders />
            <Select label="These two apply to" value=column options=columns />
        </div>
    }
}

fn overridden_columns(options: &DataOptions) -> String {
    let names = options.types.keys().chain(options.columns.keys());
    names.cloned().collect::<Vec<_>>().join(", ")
}
