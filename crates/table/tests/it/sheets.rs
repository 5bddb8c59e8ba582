//! Cover sheets, merged cells and formulas, in workbooks that are written here.

use tablab_format::fix::Fix;
use tablab_format::protocol::LineRole;
use tablab_table::{LoadedTable, first_lines, pack};

use crate::{codes, file, open_with, options, show, zip};

const DATA: &str = "town,rain\nOslo,3\nRome,1\nBern,8";

/// A cell that begins with `=` is a formula, and the rest is the XML of its saved value.
fn cell_xml(cell: &str) -> String {
    match cell.strip_prefix('=') {
        Some("text") => "<c t=\"str\"><f>T(1)</f><v></v></c>".to_owned(),
        Some(saved) => format!("<c><f>A1</f>{saved}</c>"),
        None if cell.is_empty() => "<c/>".to_owned(),
        None if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
        None => format!("<c t=\"inlineStr\"><is><t>{cell}</t></is></c>"),
    }
}

fn sheet_xml(rows: &str, merged: &str) -> String {
    let row = |row: &str| {
        format!(
            "<row>{}</row>",
            row.split(',').map(cell_xml).collect::<String>()
        )
    };
    let range = |range: &str| format!("<mergeCell ref=\"{range}\"/>");
    let rows: String = rows.lines().map(row).collect();
    let merged: String = merged.split_whitespace().map(range).collect();
    format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>")
}

/// Each sheet is its name, its rows and its merged ranges.
fn xlsx(sheets: &[(&str, &str, &str)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id=\"r{id}\" Type=\"{TYPES}/{kind}\" Target=\"{target}\"/>")
    };
    let mut parts = Vec::new();
    let mut list = String::new();
    let mut links = String::new();
    for (at, (name, rows, merged)) in sheets.iter().enumerate() {
        let path = format!("worksheets/sheet{at}.xml");
        list += &format!("<sheet name=\"{name}\" r:id=\"r{at}\"/>");
        links += &link(at, "worksheet", &path);
        parts.push((format!("xl/{path}"), sheet_xml(rows, merged)));
    }
    let root = link(0, "officeDocument", "xl/workbook.xml");
    let fixed = [
        (
            "xl/workbook.xml",
            format!("<workbook xmlns:r=\"{TYPES}\"><sheets>{list}</sheets></workbook>"),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "_rels/.rels",
            format!("<Relationships>{root}</Relationships>"),
        ),
    ];
    parts.extend(fixed.map(|(name, xml)| (name.to_owned(), xml)));
    let parts: Vec<_> = parts
        .iter()
        .map(|(name, xml)| (name.as_str(), xml.as_bytes()))
        .collect();
    zip(&parts)
}

/// Reads a workbook as the command does, and from its packed form as the page does.
fn open_book(bytes: &[u8], json: &str) -> LoadedTable {
    let direct = open_with(bytes, json).unwrap();
    let packed = open_with(pack(&file(bytes), &options(json)).unwrap(), json).unwrap();
    assert_eq!(
        (&direct.table, &direct.notes),
        (&packed.table, &packed.notes)
    );
    direct
}

#[track_caller]
fn check_sheet(rows: &str, merged: &str, table: &str, notes: &str) {
    let loaded = open_book(&xlsx(&[("Sheet1", rows, merged)]), "{}");
    assert_eq!(show(&loaded.table), table);
    assert_eq!(codes(&loaded), notes);
}

#[test]
fn a_cover_is_passed_over() {
    for (name, rows) in [
        ("Read me", "Rows,3\nYear,2020\nMonth,4"),
        ("Summary", "Topic,Rain\nPeriod,2020\nArea,Europe"),
        ("Sheet1", "Title,Rain\nSource,Gauges\nVersion,2"),
        (
            "Sheet1",
            "Annual count\nPrepared by,Ann\nDepartment,Finance\nPeriod,2020\nStatus,final",
        ),
        ("Index", "No,Table\n1,Rain by town\n2,Sun by town\n3,Wind"),
        (
            "Fields",
            "field,meaning\ntown,Where it fell\nrain,How much fell",
        ),
    ] {
        let book = xlsx(&[(name, rows, ""), ("Rain", DATA, "")]);
        let loaded = open_book(&book, "{}");
        assert_eq!(loaded.layout.sheet.as_deref(), Some("Rain"), "{name}");
        assert_eq!(loaded.notes[0].fix, Some(Fix::SetSheet { to: name.into() }));
        let chosen = open_book(&book, r#"{"sheet": "1"}"#);
        assert_eq!(chosen.layout.sheet.as_deref(), Some(name));
    }
}

#[test]
fn several_covers_are_passed_over() {
    let words = "a,b\nc,d";
    let book = xlsx(&[
        ("Contents", words, ""),
        ("Notes", words, ""),
        ("Rain", DATA, ""),
    ]);
    assert_eq!(open_book(&book, "{}").layout.sheet.as_deref(), Some("Rain"));
}

#[test]
fn a_small_first_table_is_no_cover() {
    for (name, rows) in [
        ("Summary", "region,total\nNorth,12\nSouth,30"),
        ("Notes", "pupil,mark\nAnn,12\nBo,17"),
        ("Pet info", "name,kind\nRex,dog\nTom,cat"),
        ("Sheet1", "name,kind\nRex,dog\nTom,cat"),
    ] {
        let loaded = open_book(&xlsx(&[(name, rows, ""), ("Rain", DATA, "")]), "{}");
        assert_eq!(loaded.layout.sheet.as_deref(), Some(name));
    }
    check_sheet(
        "Title,Rain\nSource,Gauges",
        "",
        "Title|Rain / 'Source'|'Gauges'",
        "",
    );
}

#[test]
fn merged_cells_across_a_header() {
    check_sheet(
        "id,Left,,Right\n,near,far,near,far,age\n1,2,3,4,5,6\n2,7,8,9,1,2",
        "A1:A2 B1:C1 D1:E1",
        "id|Left near|Left far|Right near|Right far|age / 1|2|3|4|5|6 / 2|7|8|9|1|2",
        "header_rows",
    );
    check_sheet(
        "id,Score\n,a,b,c\n1,2,3,4\n2,7,8,9",
        "A1:A2 B1:D1",
        "id|Score a|Score b|Score c / 1|2|3|4 / 2|7|8|9",
        "header_rows",
    );
    check_sheet(
        "Rain report\ntown,rain\nOslo,3\nRome,1",
        "A1:B1",
        "town|rain / 'Oslo'|3 / 'Rome'|1",
        "title_rows",
    );
}

#[test]
fn merged_cells_down_a_column() {
    let rows = "land,n,year\nPeru,1,1999\n,2\n,3\nChad,4,2001\n\n,5,2002";
    let merged = "A2:A4 C2:C3 A5:A6";
    let filled =
        "land|n|year / 'Peru'|1|1999 / 'Peru'|2|1999 / 'Peru'|3|_ / 'Chad'|4|2001 / _|5|2002";
    check_sheet(rows, merged, filled, "merged_cells");
    let kept = open_book(
        &xlsx(&[("Sheet1", rows, merged)]),
        r#"{"keep_remarks": true}"#,
    );
    assert_eq!(kept.table.columns()[0].null_count(), 3);

    let long = format!("land,n\nPeru,0.5\n{}", ",0.5\n".repeat(40_000));
    let loaded = open_book(&xlsx(&[("Sheet1", &long, "A2:A40001")]), "{}");
    assert_eq!(loaded.table.columns()[0].null_count(), 1);
}

#[test]
fn merged_cells_in_opendocument() {
    let cell = |text: &str, span: &str| {
        format!(
            "<table:table-cell office:value-type=\"string\"{span}><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let rows = [
        cell("land", "") + &cell("n", ""),
        cell("Peru", " table:number-rows-spanned=\"2\"") + &cell("1", ""),
        "<table:covered-table-cell/>".to_owned() + &cell("2", ""),
    ];
    let rows = rows.map(|row| format!("<table:table-row>{row}</table:table-row>"));
    let content = format!(
        "<table:table table:name=\"One\">{}</table:table>",
        rows.concat()
    );
    let book = zip(&[
        (
            "mimetype",
            b"application/vnd.oasis.opendocument.spreadsheet",
        ),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ]);
    assert_eq!(
        show(&open_book(&book, "{}").table),
        "land|n / 'Peru'|1 / 'Peru'|2"
    );
}

#[test]
fn formulas_with_no_saved_value() {
    let rows = "n,double\n1,=\n2,=<v/>";
    check_sheet(rows, "", "n|double / 1|_ / 2|_", "unsaved_formulas");
    let notes = open_book(&xlsx(&[("Sheet1", rows, "")]), "{}").notes;
    assert!(notes[0].message.starts_with("In `double`"));
    check_sheet(
        "n,m\n1,=<v>0</v>\n2,=<v>0</v>",
        "",
        "n|m / 1|0 / 2|0",
        "unsaved_formulas",
    );
    check_sheet(
        "n,m\n1,=<v>0</v>\n2,=<v>4</v>\n3,=text",
        "",
        "n|m / 1|0 / 2|4 / 3|_",
        "",
    );
}

#[test]
fn a_numeric_cell_matches_an_added_mark() {
    let book = xlsx(&[("Sheet1", "k,v\na,-999\nb,2", "")]);
    let loaded = open_book(&book, r#"{"also_missing": ["-999.0"]}"#);
    assert_eq!(show(&loaded.table), "k|v / 'a'|_ / 'b'|2");
}

#[test]
fn the_first_rows_of_a_packed_sheet() {
    let book = xlsx(&[("Sheet1", &format!("Rain report\n\n{DATA}"), "")]);
    let packed = pack(&file(book), &options("{}")).unwrap();
    let lines = first_lines(&[&file(packed)], &options("{}")).unwrap();
    assert_eq!(lines[2].role, LineRole::Header);
    assert_eq!(lines[3].cells, ["Oslo", "3"]);
}

#[test]
fn a_long_first_table_is_no_cover() {
    let sparse = "Ann,vip\nBo\nCy\nDi\n".repeat(8);
    for (name, header, rows, later) in [
        ("People", "name,notes", &sparse, 40),
        ("People", "Our people\nname,notes", &sparse, 2),
        ("Summary", "name,grade", &"Ann,A\nBo,B\n".repeat(8), 40),
        (
            "Notes",
            "who,said",
            &"Ann,It was a fine day\n".repeat(30),
            2,
        ),
        ("Cover", "species,share", &"oak,48\nelm,10\n".repeat(15), 2),
        (
            "Cover",
            "species,share,height",
            &"oak,48,7\nelm,10,3\n".repeat(15),
            40,
        ),
    ] {
        let first = format!("{header}\n{rows}");
        let later = format!("k,v\n{}", "a,7\n".repeat(later));
        let loaded = open_book(&xlsx(&[(name, &first, ""), ("Lists", &later, "")]), "{}");
        assert_eq!(loaded.layout.sheet.as_deref(), Some(name), "{header}");
        assert_eq!(codes(&loaded).matches("cover_sheet").count(), 0);
    }
}

#[test]
fn a_title_of_two_cells_is_no_row_of_groups() {
    let table = "id,name,qty,cost,tax\n1,a,2,3,4\n2,b,5,6,7";
    let read = "id|name|qty|cost|tax / 1|'a'|2|3|4 / 2|'b'|5|6|7";
    for (title, merged) in [
        ("ACME,,,Printed by Ann", "A1:C1 D1:E1"),
        (",Sales,,March 2021", ""),
    ] {
        check_sheet(&format!("{title}\n{table}"), merged, read, "title_rows");
    }
}

#[test]
fn merged_cells_show_a_header_of_bands_or_numbers() {
    check_sheet(
        "Region,Age\n,0-14,15-64,65+\nNorth,1,2,3\nSouth,4,5,6",
        "A1:A2 B1:D1",
        "Region|Age 0-14|Age 15-64|Age 65+ / 'North'|1|2|3 / 'South'|4|5|6",
        "header_rows",
    );
    check_sheet(
        "id,May,,June\n,1,2,1,2\na,5,6,7,8\nb,9,8,7,6",
        "A1:A2 B1:C1 D1:E1",
        "id|May 1|May 2|June 1|June 2 / 'a'|5|6|7|8 / 'b'|9|8|7|6",
        "header_rows",
    );
}
