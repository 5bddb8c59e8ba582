//! What comes before a Stata file's data: its header and the description of its variables.

use super::{FORMAT, Release};
use crate::error::ReadError;
use crate::formats::statistical::binary::{
    BinaryReader, ByteOrder, FileReader, buffered, until_zero,
};
use crate::limits;
use crate::source::Cursor;

#[derive(Clone, Copy)]
pub(super) enum StorageType {
    Byte,
    Int,
    Long,
    Float,
    Double,
    String(usize),
    /// A `strL`, which refers to a string that is stored after the data.
    LongString,
}

impl StorageType {
    fn from_code(code: u64, release: Release) -> Option<Self> {
        Some(match (release.0, code) {
            (110, 0x62) | (111..=115, 251) | (117.., 65530) => Self::Byte,
            (110, 0x69) | (111..=115, 252) | (117.., 65529) => Self::Int,
            (110, 0x6c) | (111..=115, 253) | (117.., 65528) => Self::Long,
            (110, 0x66) | (111..=115, 254) | (117.., 65527) => Self::Float,
            (110, 0x64) | (111..=115, 255) | (117.., 65526) => Self::Double,
            (110, 0x80..) => Self::String(code as usize - 0x7f),
            (111..=115, 1..=244) | (117.., 1..=2045) => Self::String(code as usize),
            (117.., 32768) => Self::LongString,
            _ => return None,
        })
    }

    pub fn width(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Int => 2,
            Self::Long | Self::Float => 4,
            Self::Double | Self::LongString => 8,
            Self::String(width) => width,
        }
    }
}

pub(super) struct Field {
    pub storage: StorageType,
    /// Where it starts in a row.
    pub offset: usize,
    pub name: Vec<u8>,
    /// How it is displayed, such as `%td`.
    pub format: Vec<u8>,
    /// The name of its value labels.
    pub label_set: Vec<u8>,
}

pub(super) struct Dictionary {
    pub release: Release,
    pub order: ByteOrder,
    pub fields: Vec<Field>,
    pub rows: u64,
    pub row_bytes: usize,
    pub data_start: u64,
}

impl Dictionary {
    pub fn read(file: &Cursor) -> Result<Self, ReadError> {
        let mut reader = BinaryReader::new(buffered(file, 0), FORMAT, ByteOrder::Little);
        let header = match reader.array()? {
            [b'<'] => Header::read_tagged(&mut reader)?,
            [release] => Header::read_plain(&mut reader, release)?,
        };
        if header.variables > limits::COLUMNS as u64 {
            return Err(ReadError::too_many_columns());
        }
        reader.section = "description of variables";
        let fields = read_fields(&mut reader, &header)?;
        let row_bytes: usize = fields.iter().map(|field| field.storage.width()).sum();
        if row_bytes > limits::ROW_BYTES {
            return Err(ReadError::row_too_long());
        }
        skip_characteristics(&mut reader, header.release)?;
        let data_bytes = file.size().saturating_sub(reader.position);
        if let Some(rows) = data_bytes.checked_div(row_bytes as u64)
            && rows < header.rows
        {
            return Err(reader.damaged(format!("it has {rows} of its {} rows", header.rows)));
        }
        Ok(Self {
            release: header.release,
            order: reader.order,
            fields,
            rows: header.rows,
            row_bytes,
            data_start: reader.position,
        })
    }

    pub fn data_end(&self) -> u64 {
        self.data_start + self.rows * self.row_bytes as u64
    }
}

struct Header {
    release: Release,
    variables: u64,
    rows: u64,
}

impl Header {
    /// The first byte has been read.
    fn read_plain(reader: &mut FileReader, release: u8) -> Result<Self, ReadError> {
        if !matches!(release, 110..=115) {
            return Err(unsupported(&release.to_string()));
        }
        if let [1, _, _] = reader.array()? {
            reader.order = ByteOrder::Big;
        }
        let variables = reader.unsigned(2)?;
        let rows = reader.unsigned(4)?;
        // The file's label and the time of saving.
        reader.skip(81 + 18)?;
        Ok(Self {
            release: Release(release),
            variables,
            rows,
        })
    }

    /// The first byte has been read.
    fn read_tagged(reader: &mut FileReader) -> Result<Self, ReadError> {
        Release(117).expect(reader, "stata_dta><header><release>")?;
        let (release, variables_width, rows_width, label_width) = match &reader.array()? {
            b"117" => (Release(117), 2, 4, 1),
            b"118" => (Release(118), 2, 8, 2),
            b"119" => (Release(119), 4, 8, 2),
            other => return Err(unsupported(&other.escape_ascii().to_string())),
        };
        release.expect(reader, "</release><byteorder>")?;
        if &reader.array()? == b"MSF" {
            reader.order = ByteOrder::Big;
        }
        release.expect(reader, "</byteorder><K>")?;
        let variables = reader.unsigned(variables_width)?;
        release.expect(reader, "</K><N>")?;
        let rows = reader.unsigned(rows_width)?;
        release.expect(reader, "</N><label>")?;
        reader.counted_bytes(label_width)?;
        release.expect(reader, "</label><timestamp>")?;
        reader.counted_bytes(1)?;
        release.expect(reader, "</timestamp></header><map>")?;
        // Sections are read in order, so their offsets are not needed.
        reader.skip(14 * 8)?;
        Ok(Self {
            release,
            variables,
            rows,
        })
    }
}

fn unsupported(release: &str) -> ReadError {
    ReadError::Unsupported(format!(
        "This Stata file has format {release}, and Tablab reads the formats 110 to 119. In Stata, \
         save it with `saveold`, or export it as CSV."
    ))
}

fn read_fields(reader: &mut FileReader, header: &Header) -> Result<Vec<Field>, ReadError> {
    let release = header.release;
    let (type_bytes, sort_bytes, format_bytes, description_bytes) = match release.0 {
        ..=113 => (1, 2, 12, 81),
        114..=116 => (1, 2, 49, 81),
        117 => (2, 2, 49, 81),
        118 => (2, 2, 57, 321),
        119.. => (2, 4, 57, 321),
    };
    let text = |reader: &mut FileReader, width| {
        Ok::<_, ReadError>(until_zero(&reader.bytes(width)?).to_vec())
    };
    let mut fields = Vec::new();
    let mut offset = 0;
    release.expect(reader, "</map><variable_types>")?;
    for _ in 0..header.variables {
        let storage = StorageType::from_code(reader.unsigned(type_bytes)?, release);
        let storage = storage.ok_or_else(|| reader.damaged("a variable has an unknown type"))?;
        fields.push(Field {
            storage,
            offset,
            name: Vec::new(),
            format: Vec::new(),
            label_set: Vec::new(),
        });
        offset += storage.width();
    }
    release.expect(reader, "</variable_types><varnames>")?;
    for field in &mut fields {
        field.name = text(reader, release.name_bytes())?;
    }
    release.expect(reader, "</varnames><sortlist>")?;
    reader.skip((header.variables + 1) * sort_bytes)?;
    release.expect(reader, "</sortlist><formats>")?;
    for field in &mut fields {
        field.format = text(reader, format_bytes)?;
    }
    release.expect(reader, "</formats><value_label_names>")?;
    for field in &mut fields {
        field.label_set = text(reader, release.name_bytes())?;
    }
    release.expect(reader, "</value_label_names><variable_labels>")?;
    reader.skip(header.variables * description_bytes)?;
    release.expect(reader, "</variable_labels><characteristics>")?;
    Ok(fields)
}

fn skip_characteristics(reader: &mut FileReader, release: Release) -> Result<(), ReadError> {
    loop {
        if release.is_tagged() && &reader.array()? != b"<ch>" {
            // Those four bytes began the closing tag.
            return release.expect(reader, "aracteristics><data>");
        }
        let is_last = !release.is_tagged() && reader.array()? == [0];
        let length = reader.unsigned(4)?;
        if is_last {
            return Ok(());
        }
        reader.skip(length)?;
        release.expect(reader, "</ch>")?;
    }
}
