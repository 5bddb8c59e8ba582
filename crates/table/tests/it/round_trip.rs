//! Random tables, written in random dialects, read back as they were.

use fastrand::Rng;
use tablab_table::{Column, CsvWriter, ReadError, Table, format_datetime, scan};

use crate::{file, gzip, open_with, options, show};

const WORDS: [&str; 12] = [
    "red",
    "Malmö",
    "a b",
    "x, y",
    "semi;colon",
    "bar|bar",
    "tab\there",
    "say \"hi\"",
    "5\" nail",
    "two\nlines",
    "it's",
    "crlf\r\nend",
];

fn random_table(random: &mut Rng, rows: usize) -> Table {
    let column = |at: usize| {
        let kind = if at == 0 { 0 } else { random.u8(..4) };
        // The first column is full, since a row with no values is passed over.
        let gaps = if at == 0 { 0.0 } else { random.f64() * 0.3 };
        let present: Vec<bool> = (0..rows)
            .map(|row| row == 0 || random.f64() >= gaps)
            .collect();
        let present = present.into_iter();
        let column = match kind {
            0 => {
                let mut whole = || f64::from(random.i32(-999..999));
                Column::from_numbers(present.map(|is| is.then(&mut whole)))
            }
            1 => {
                let mut cents = || f64::from(random.i32(-99_999_999..99_999_999) * 2 + 1);
                Column::from_numbers(present.map(|is| is.then(|| cents() / 100.0)))
            }
            2 => Column::from_texts(present.map(|is| is.then(|| random.choice(WORDS).unwrap()))),
            _ => {
                // The first is the 25th of a month, which shows the order.
                let mut seconds = |row| match row {
                    0 => 1_616_695_500,
                    _ => random.i64(0..2_000_000_000),
                };
                let micros = |(row, is): (usize, bool)| is.then(|| seconds(row) * 1_000_000);
                Column::from_datetimes(present.enumerate().map(micros))
            }
        };
        (format!("name {at}"), column)
    };
    let width = 2 + rows % 5;
    Table::new((0..width).map(column).collect()).unwrap()
}

fn write(table: &Table, random: &mut Rng) -> Vec<u8> {
    let delimiter = random.choice([",", ";", "\t", "|"]).unwrap();
    let ending = random.choice(["\n", "\r\n", "\r"]).unwrap();
    let (decimal, thousands) = random
        .choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
        .unwrap();
    let date_style = random.u8(..4);
    let quote_all = random.bool();
    let padding = random.choice(["", "", " "]).unwrap();
    let missing = random.choice(["", "NA", "NULL", "?"]).unwrap();
    let quoted =
        |text: &str| match quote_all || text.contains(delimiter) || text.contains(['"', '\n']) {
            true => format!("{padding}\"{}\"", text.replace('"', "\"\"")),
            false => format!("{padding}{text}"),
        };
    let spell = |column: &Column, row: usize| match column {
        _ if column.is_missing(row) => missing.to_owned(),
        Column::Category(_) => column.text_at(row).unwrap().into_owned(),
        Column::Number(_) => {
            let text = column.text_at(row).unwrap();
            let Some((whole, fraction)) = text.split_once('.') else {
                return text.into_owned();
            };
            let digits = whole.trim_start_matches('-');
            let groups: Vec<&str> = digits
                .as_bytes()
                .rchunks(3)
                .rev()
                .map(|group| str::from_utf8(group).unwrap())
                .collect();
            format!(
                "{}{}{decimal}{fraction}",
                &whole[..whole.len() - digits.len()],
                groups.join(thousands)
            )
        }
        Column::Datetime(array) => {
            let iso = format_datetime(array.value(row));
            let year = &iso[..4];
            let month = &iso[5..7];
            let day = &iso[8..10];
            let time = &iso[11..];
            match date_style {
                0 => format!("{day}.{month}.{year} {time}"),
                1 => format!("{month}/{day}/{year} {time}"),
                2 => format!("{year}-{month}-{day}T{time}Z"),
                _ => iso,
            }
        }
    };
    let mut lines: Vec<String> = random
        .choice([&[][..], &[], &["A report"], &["A report", ""]])
        .unwrap()
        .iter()
        .map(|&line| line.into())
        .collect();
    lines.push(
        table
            .names()
            .iter()
            .map(|name| quoted(name))
            .collect::<Vec<_>>()
            .join(delimiter),
    );
    lines.extend((0..table.rows()).map(|row| {
        table
            .columns()
            .iter()
            .map(|column| quoted(&spell(column, row)))
            .collect::<Vec<_>>()
            .join(delimiter)
    }));
    let text = lines.join(ending) + &ending.repeat(random.usize(..3));
    match random.u8(..5) {
        0 => format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        1 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        2 => gzip(text.as_bytes()),
        _ => text.into_bytes(),
    }
}

#[test]
fn small_tables_in_any_dialect() {
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let table = random_table(&mut random, 2 + seed as usize % 23);
        let bytes = write(&table, &mut random);
        let loaded = open_with(&bytes, "{}").unwrap();
        assert_eq!(
            show(&loaded.table),
            show(&table),
            "seed {seed}: {:?}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn tables_of_many_blocks_on_any_thread_count() {
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        let table = random_table(&mut random, 40_000 + seed as usize);
        let bytes = write(&table, &mut random);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(1 + seed as usize % 3)
            .build()
            .unwrap();
        let loaded = pool.install(|| open_with(&bytes, "{}")).unwrap();
        assert!(loaded.table == table, "seed {seed}");

        let mut writer = CsvWriter::new(Vec::new(), false);
        scan::<ReadError>(
            &[&file(&bytes)],
            &options("{}"),
            &loaded.specs,
            &mut |batch| Ok(writer.write(&batch.typed)?),
        )
        .unwrap();
        assert!(
            open_with(writer.finish().unwrap(), "{}").unwrap().table == table,
            "seed {seed}, in batches"
        );
    }
}
