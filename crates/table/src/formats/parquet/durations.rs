//! Finds the columns of durations. Parquet stores them as plain integers, and only the Arrow schema
//! in its metadata, a FlatBuffer, says what they are.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;

use crate::limits;

// The positions of fields in the tables of Arrow's `Message.fbs` and `Schema.fbs`.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_CHILDREN: usize = 5;
const DURATION_UNIT: usize = 0;

const STRUCT_TAG: u8 = 13;
const DURATION_TAG: u8 = 18;
const UNITS: [&str; 4] = ["seconds", "milliseconds", "microseconds", "nanoseconds"];
/// Together these bound the work on a schema whose fields refer to one another.
const MAX_FIELDS: usize = 2 * limits::COLUMNS;
const MAX_PATH_BYTES: usize = 1024;

/// The unit of each column of durations, by its name. A schema that is damaged gives fewer.
pub(super) fn units(metadata: &FileMetaData) -> BTreeMap<String, &'static str> {
    let mut pairs = metadata.key_value_metadata().into_iter().flatten();
    let schema = pairs.find(|pair| pair.key == "ARROW:schema");
    let bytes = schema.and_then(|pair| BASE64_STANDARD.decode(pair.value.as_ref()?).ok());
    let mut units = BTreeMap::new();
    if let Some(bytes) = bytes {
        // A marker and a length come first.
        let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes);
        add_units(FlatBuffer(message.get(4..).unwrap_or_default()), &mut units);
    }
    units
}

pub(super) fn per_second(unit: &str) -> Option<u32> {
    let step = UNITS.iter().position(|known| *known == unit)?;
    Some(1000u32.pow(step as u32))
}

fn add_units(buffer: FlatBuffer, units: &mut BTreeMap<String, &'static str>) -> Option<()> {
    let schema = buffer.reference(buffer.follow(0)?, MESSAGE_HEADER)?;
    let mut lists = vec![(String::new(), buffer.reference(schema, SCHEMA_FIELDS)?)];
    let mut budget = MAX_FIELDS;
    while let Some((prefix, list)) = lists.pop() {
        for index in 0..buffer.u32_at(list)? {
            budget = budget.checked_sub(1)?;
            let field = buffer.follow(list + 4 + index * 4)?;
            let name = buffer.text(buffer.reference(field, FIELD_NAME)?)?;
            if prefix.len() + name.len() > MAX_PATH_BYTES {
                continue;
            }
            let path = format!("{prefix}{}", String::from_utf8_lossy(name));
            match buffer.byte(field, FIELD_TYPE_TAG)? {
                STRUCT_TAG => lists.push((path + ".", buffer.reference(field, FIELD_CHILDREN)?)),
                DURATION_TAG => {
                    let duration = buffer.reference(field, FIELD_TYPE)?;
                    // The default, milliseconds, is not stored.
                    let unit = buffer.byte(duration, DURATION_UNIT).unwrap_or(1);
                    units.insert(path, UNITS.get(usize::from(unit))?);
                }
                _ => {}
            }
        }
    }
    Some(())
}

#[derive(Clone, Copy)]
struct FlatBuffer<'a>(&'a [u8]);

impl<'a> FlatBuffer<'a> {
    fn array<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    fn u16_at(self, at: usize) -> Option<usize> {
        Some(u16::from_le_bytes(self.array(at)?).into())
    }

    fn u32_at(self, at: usize) -> Option<usize> {
        Some(u32::from_le_bytes(self.array(at)?) as usize)
    }

    fn follow(self, at: usize) -> Option<usize> {
        at.checked_add(self.u32_at(at)?)
    }

    /// Where a table's field is stored, if it is.
    fn field(self, table: usize, index: usize) -> Option<usize> {
        let back = i32::from_le_bytes(self.array(table)?) as isize;
        let vtable = table.checked_add_signed(back.checked_neg()?)?;
        let entry = 4 + index * 2;
        if entry >= self.u16_at(vtable)? {
            return None;
        }
        let offset = self.u16_at(vtable + entry)?;
        (offset > 0).then_some(table + offset)
    }

    fn byte(self, table: usize, index: usize) -> Option<u8> {
        self.0.get(self.field(table, index)?).copied()
    }

    fn reference(self, table: usize, index: usize) -> Option<usize> {
        self.follow(self.field(table, index)?)
    }

    fn text(self, at: usize) -> Option<&'a [u8]> {
        let length = self.u32_at(at)?;
        self.0.get(at + 4..)?.get(..length)
    }
}
