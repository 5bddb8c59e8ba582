//! Parsing text: from bytes in some encoding to UTF-8, and from that to records.

mod boundary;
pub(crate) mod decode;
mod dialect;
mod plain_cells;
mod quotes;
mod records;
mod sniff;

pub(crate) use boundary::last_record_end;
pub(crate) use dialect::Dialect;
pub(crate) use records::TextRecords;
pub(crate) use sniff::sniff;
