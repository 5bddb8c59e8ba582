//! Scoring the body of a request: JSON records give JSON, and a table gives CSV.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use hyper::StatusCode;
use hyper::body::Bytes;
use hyper::header::HeaderValue;
use percent_encoding::{CONTROLS, utf8_percent_encode};
use serde_json::{Map, Value, json};
use tablab_engine::{EngineError, ScoreOptions, Scorer};
use tablab_format::note::Severity;
use tablab_format::scoring::FullPrediction;
use tablab_table::{CsvWriter, MemorySource};

use super::response::{self, HttpError, HttpResponse};

/// In one JSON body. Parsed, a value takes tens of times the room of its text.
const MAX_VALUES: usize = 2_000_000;
const MAX_RECORDS: usize = 100_000;
/// Cells of a response, which is held whole so that an error can still set its status.
const MAX_RESPONSE_CELLS: usize = 20_000_000;
const MAX_RESPONSE_BYTES: usize = 500_000_000;
/// The reader's warnings that a response carries as headers.
const MAX_WARNINGS: usize = 10;

pub struct ScoreRequest {
    pub scorer: Arc<Scorer>,
    pub content_type: String,
    pub query: String,
    pub body: Bytes,
    /// After this, nobody waits for the answer.
    pub deadline: Instant,
}

fn bad_request(message: impl std::fmt::Display) -> HttpError {
    HttpError::new(StatusCode::BAD_REQUEST, message)
}

fn too_large(what: &str, limit: usize) -> HttpError {
    HttpError::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("{what} the limit of {limit}. Send fewer rows at a time."),
    )
}

impl ScoreRequest {
    pub fn run(self) -> Result<HttpResponse, HttpError> {
        self.check_time()?;
        let text = self
            .body
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.body)
            .trim_ascii_start();
        // A client that was given no type, such as curl, claims to send a form.
        let is_json = !self.content_type.contains("csv") && matches!(text, [b'{' | b'[', ..]);
        if self.content_type.starts_with("multipart/") {
            let message = "Send the file itself as the body, as with `curl --data-binary @FILE`, \
                 and not as a form.";
            Err(HttpError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message))
        } else if is_json || self.content_type.contains("json") {
            self.records(text)
        } else {
            self.table()
        }
    }

    fn check_time(&self) -> Result<(), EngineError> {
        if Instant::now() < self.deadline {
            Ok(())
        } else {
            Err(EngineError::Cancelled)
        }
    }

    fn records(&self, text: &[u8]) -> Result<HttpResponse, HttpError> {
        if !self.query.is_empty() {
            return Err(bad_request("JSON records take no options after the `?`."));
        }
        let records = parse_records(text)?;
        let model = self.scorer.model();
        if records.len() * model.columns.len().max(model.target.classes.len()) > MAX_RESPONSE_CELLS
        {
            return Err(too_large(
                "Records times columns or classes is over",
                MAX_RESPONSE_CELLS,
            ));
        }
        let shown = |answer: FullPrediction| {
            let classes = model.target.classes.iter().cloned();
            let by_class = classes.zip(answer.probabilities.iter().copied().map(Value::from));
            let mut shown = json!(answer);
            shown["probabilities"] = Map::from_iter(by_class).into();
            shown.to_string()
        };
        let predictions: Vec<String> = self
            .scorer
            .score_records_in_full(&records)?
            .into_iter()
            .map(shown)
            .collect();
        let whole = format!(
            "{{\"model\":{},\"predictions\":[{}]}}\n",
            json!(model.name),
            predictions.join(",")
        );
        Ok(response::of_bytes("application/json", whole.into_bytes()))
    }

    fn table(&self) -> Result<HttpResponse, HttpError> {
        let mut options = ScoreOptions::default();
        let mut raw = false;
        for option in self.query.split('&').filter(|option| !option.is_empty()) {
            match option.split_once('=').unwrap_or((option, "true")) {
                ("apply_filters", value @ ("true" | "false")) => {
                    options.apply_filters = value == "true"
                }
                ("raw", value @ ("true" | "false")) => raw = value == "true",
                _ => {
                    return Err(bad_request(format!(
                        "`{option}` is not an option. There are `apply_filters=true` and \
                         `raw=true`."
                    )));
                }
            }
        }
        let source = MemorySource {
            name: String::new(),
            bytes: self.body.to_vec(),
        };
        let mut csv = LimitedBuffer(Vec::new());
        let mut writer = CsvWriter::new(&mut csv, raw);
        let summary = tablab_engine::score(
            &[&self.scorer],
            &[&source],
            &Default::default(),
            &options,
            &mut |table| {
                self.check_time().map_err(io::Error::other)?;
                writer.write(&table)
            },
        )?;
        writer.finish().map_err(EngineError::from)?;
        let mut response = response::of_bytes("text/csv; charset=utf-8", csv.0);
        for note in summary
            .notes
            .iter()
            .filter(|note| note.level == Severity::Warning)
            .take(MAX_WARNINGS)
        {
            let short: String = note.message.chars().take(400).collect();
            let value = HeaderValue::try_from(utf8_percent_encode(&short, CONTROLS).to_string());
            response.headers_mut().extend(value.map(|value| {
                (
                    hyper::header::HeaderName::from_static("tablab-warning"),
                    value,
                )
            }));
        }
        Ok(response)
    }
}

/// One record, an array of them, an object with that array as `records`, or JSON Lines.
fn parse_records(text: &[u8]) -> Result<Vec<Map<String, Value>>, HttpError> {
    if text
        .iter()
        .filter(|byte| matches!(byte, b',' | b'{' | b'['))
        .count()
        > MAX_VALUES
    {
        return Err(too_large("The body has more values than", MAX_VALUES));
    }
    if text.is_empty() {
        return Err(bad_request(
            "The body is empty. Send a record, or an array of records.",
        ));
    }
    let mut records = Vec::new();
    for value in serde_json::Deserializer::from_slice(text).into_iter() {
        let mut value: Value =
            value.map_err(|error| bad_request(format!("The body is not JSON: {error}.")))?;
        if let Some(inner) = value.get_mut("records").filter(|inner| inner.is_array()) {
            value = inner.take();
        }
        for item in if let Value::Array(items) = value {
            items
        } else {
            vec![value]
        } {
            let Value::Object(record) = item else {
                return Err(bad_request(format!(
                    "Record {} is not an object of column names and values.",
                    records.len() + 1
                )));
            };
            records.push(record);
        }
        if records.len() > MAX_RECORDS {
            return Err(too_large("The body has more records than", MAX_RECORDS));
        }
    }
    Ok(records)
}

/// A small packed body can unpack to a very large table.
struct LimitedBuffer(Vec<u8>);

impl io::Write for LimitedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_RESPONSE_BYTES {
            return Err(io::Error::other(format!(
                "it is over the limit of {} MB",
                MAX_RESPONSE_BYTES / 1_000_000
            )));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
