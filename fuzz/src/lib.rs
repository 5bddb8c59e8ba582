//! What the targets share.

use serde_json::{Value, json};
use tablab_table::{MemorySource, ReadError, pack, read, scan};

/// Random bytes are seldom JSON, so the targets for documents take them as edits to a valid one.
/// Each four bytes pick a place in the document, and what to put there: an awkward value, or
/// another part of it.
pub fn edited(document: &str, edits: &[u8]) -> String {
    let mut document: Value = serde_json::from_str(document).expect("a valid document");
    let awkward = json!([
        null, true, 0, 1, 2, 3, -1, -2, 0.5, 1e-308, 1e308, -1e308, 255, 65536, 2147483647,
        -2147483648, 4294967295u32, u64::MAX, "", "é\"\n", "number", "category", "datetime",
        "weekday", "hour", "text", "to_text", "in", "case", "classification", "regression", "year",
        [], {}, [0], [[]], {"null": "text"}, {"number": 1e308}, {"datetime": i64::MIN},
        {"call": ["coalesce", []]}
    ]);
    let awkward = awkward.as_array().expect("a list");
    for &[a, b, c, d] in edits.as_chunks().0.iter().take(8) {
        let mut places = Vec::new();
        list_places(&document, String::new(), &mut places);
        let place = |number: u16| &places[usize::from(number) % places.len()];
        let at = u16::from_le_bytes([a, b]);
        let choice = u16::from_le_bytes([c, d]);
        let other = document
            .pointer(place(choice / 4))
            .cloned()
            .unwrap_or_default();
        match (
            choice % 4,
            document.pointer_mut(place(at)).expect("a listed place"),
        ) {
            (0, Value::Array(items)) => drop(items.pop()),
            (0, Value::Object(fields)) => fields.retain(|key, _| key.len() != usize::from(d % 12)),
            (1, Value::Array(items)) => items.extend(items.first().cloned()),
            (2, value) => *value = other,
            (_, value) => *value = awkward[usize::from(choice / 4) % awkward.len()].clone(),
        }
    }
    document.to_string()
}

fn list_places(value: &Value, place: String, places: &mut Vec<String>) {
    match value {
        Value::Array(items) => (0..)
            .zip(items)
            .for_each(|(at, item)| list_places(item, format!("{place}/{at}"), places)),
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, item)| list_places(item, format!("{place}/{key}"), places)),
        _ => {}
    }
    places.push(place);
}

/// Every sixth of the penguins.
pub fn penguins() -> MemorySource {
    let lines = include_str!("../../web/static/samples/penguins.csv").split_inclusive('\n');
    MemorySource {
        name: String::new(),
        bytes: lines.step_by(6).collect::<String>().into_bytes(),
    }
}

/// A file is read or refused. If it is read, its packed form gives the same table, and scanning
/// finds as many rows.
pub fn check_all_ways_agree(bytes: Vec<u8>) {
    // Handing such small files to other threads takes longer than reading them.
    static POOL: std::sync::Once = std::sync::Once::new();
    POOL.call_once(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
        _ = pool.use_current_thread().build_global();
    });
    let source = |bytes| MemorySource {
        name: String::new(),
        bytes,
    };
    let file = source(bytes);
    let options = Default::default();
    let Ok(direct) = read(&[&file], &options) else {
        return;
    };
    let packed = source(pack(&file, &options).expect("what is read can be packed"));
    let again = read(&[&packed], &options).expect("what is packed can be read");
    assert_eq!(direct.table, again.table);
    assert_eq!(direct.layout, again.layout);

    // Where a header must be guessed, the wanted names can change the guess.
    let has_names = direct.layout.header.is_none() && direct.layout.sheets.is_empty();
    let wanted = if has_names { &direct.specs[..] } else { &[] };
    let mut rows = 0;
    let scanned = scan::<ReadError>(&[&file], &options, wanted, &mut |batch| {
        rows += batch.written.rows();
        Ok(())
    });
    assert_eq!(scanned.map(|_| rows), Ok(direct.table.rows()));
}
