//! Zip files: a table with perhaps some documentation beside it, or a workbook.

use std::io::BufReader;

use tablab_format::recipe::DataOptions;
use zip::{CompressionMethod, ZipArchive};

use super::opened::OpenedFile;
use super::sheets::{find_sheet, sheet_note};
use super::stream::{ByteStream, Codec};
use crate::error::ReadError;
use crate::source::{Cursor, is_sidecar};

const TABLE_EXTENSIONS: [&str; 13] = [
    ".csv", ".tsv", ".tab", ".data", ".dat", ".json", ".jsonl", ".ndjson", ".parquet", ".xlsx",
    ".xls", ".ods", ".gz",
];
/// A table in one of these often has a smaller copy as CSV beside it.
const WORKBENCH_EXTENSIONS: [&str; 4] = [".arff", ".sav", ".zsav", ".dta"];
const DOCUMENTATION_MARKERS: [&str; 7] =
    ["readme", "licen", ".md", ".pdf", ".names", ".htm", ".doc"];

#[derive(Clone, Copy)]
pub(super) enum WorkbookFormat {
    Xlsx,
    Xlsb,
    Ods,
}

pub(super) struct ZipEntry {
    pub name: String,
    /// As the zip states it, which need not be true.
    pub size: u64,
    /// `None` for a password, or a method that Tablab lacks.
    codec: Option<Codec>,
}

impl ZipEntry {
    fn has_extension(&self, extensions: &[&str]) -> bool {
        let name = self.name.to_lowercase();
        extensions.iter().any(|extension| name.ends_with(extension))
    }

    fn is_table(&self) -> bool {
        self.has_extension(&TABLE_EXTENSIONS) || self.has_extension(&WORKBENCH_EXTENSIONS)
    }

    fn is_documentation(&self) -> bool {
        let name = self.name.to_lowercase();
        !self.is_table() && DOCUMENTATION_MARKERS.iter().any(|mark| name.contains(mark))
    }
}

/// The position of the largest file that looks like a table.
pub(super) fn largest_table(members: &[&ZipEntry]) -> Option<usize> {
    // So that a copy as CSV is preferred, and a small codebook is not.
    const WORKBENCH_DISCOUNT: u64 = 8;
    let rank = |member: &ZipEntry| match member.has_extension(&WORKBENCH_EXTENSIONS) {
        true => (true, member.size / WORKBENCH_DISCOUNT),
        false => (member.is_table(), member.size),
    };
    (0..members.len()).rev().max_by_key(|&at| rank(members[at]))
}

pub(super) struct ZipFile<'a> {
    pub file: Cursor<'a>,
    pub limit: u64,
    pub members: Vec<ZipEntry>,
}

type Open<'a, 'b> = &'b dyn Fn(ByteStream<'a>, &DataOptions) -> Result<OpenedFile<'a>, ReadError>;

impl<'a> ZipFile<'a> {
    pub fn open(file: Cursor<'a>, limit: u64) -> Result<Self, ReadError> {
        let damaged = |error| ReadError::damaged("zip or workbook", error);
        let mut zip = ZipArchive::new(BufReader::new(file.at(0))).map_err(damaged)?;
        let mut members = Vec::new();
        for at in 0..zip.len() {
            let entry = zip.by_index_raw(at).map_err(damaged)?;
            let deflated = entry.compression() == CompressionMethod::DEFLATE;
            let is_readable =
                !entry.encrypted() && (deflated || entry.compression() == CompressionMethod::STORE);
            let codec = |start| Codec::Zip {
                start,
                length: entry.compressed_size(),
                deflated,
                checksum: entry.crc32(),
            };
            let name = entry.name().map_err(damaged)?.into_owned();
            if !entry.is_dir() {
                members.push(ZipEntry {
                    name,
                    size: entry.size(),
                    codec: entry.data_start().filter(|_| is_readable).map(codec),
                });
            }
        }
        Ok(Self {
            file,
            limit,
            members,
        })
    }

    fn has(&self, name: &str) -> bool {
        self.members
            .iter()
            .any(|member| member.name.replace('\\', "/").eq_ignore_ascii_case(name))
    }

    pub fn workbook(&self) -> Option<WorkbookFormat> {
        let marks = [
            ("xl/workbook.xml", WorkbookFormat::Xlsx),
            ("xl/workbook.bin", WorkbookFormat::Xlsb),
            ("META-INF/manifest.xml", WorkbookFormat::Ods),
        ];
        marks
            .into_iter()
            .find(|(name, _)| self.has(name))
            .map(|(_, workbook)| workbook)
    }

    pub fn stream(&self, member: &ZipEntry) -> Result<ByteStream<'a>, ReadError> {
        let codec = member.codec.ok_or_else(|| {
            ReadError::Unsupported(format!(
                "`{}` in the zip has a password or an unusual compression. Unpack it first.",
                member.name
            ))
        })?;
        if member.size > self.limit {
            return Err(super::stream::decompression_limit_error(self.limit));
        }
        Ok(ByteStream {
            file: self.file.clone(),
            codec,
            limit: self.limit,
        })
    }

    /// The files that may hold a table.
    pub fn tables(&self) -> Result<Vec<&ZipEntry>, ReadError> {
        if self.has("[Content_Types].xml") || self.has("Index/Document.iwa") {
            return Err(ReadError::NotATable(
                "a Word, PowerPoint or Apple Numbers document",
            ));
        }
        let mut members: Vec<&ZipEntry> = self
            .members
            .iter()
            .filter(|member| !is_sidecar(&member.name))
            .collect();
        if members.len() > 1 {
            members.retain(|member| !member.is_documentation());
        }
        Ok(members)
    }

    /// Opens the file that `sheet` names, or else the largest that looks like a table.
    pub fn open_table(
        &self,
        options: &DataOptions,
        open: Open<'a, '_>,
    ) -> Result<OpenedFile<'a>, ReadError> {
        let members = self.tables()?;
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        let largest = largest_table(&members).ok_or(ReadError::Empty)?;
        // With one file there is nothing to choose, so `sheet` is for a workbook inside.
        let wanted = options.sheet.as_deref().filter(|_| members.len() > 1);
        let at = wanted.map_or(Ok(largest), |wanted| find_sheet(&names, wanted, "file"))?;
        let inner = DataOptions {
            sheet: options.sheet.clone().filter(|_| wanted.is_none()),
            ..options.clone()
        };
        let mut opened = open(self.stream(members[at])?, &inner)?;
        opened.layout.format += ", zipped";
        if members.len() > 1 {
            opened
                .notes
                .extend(sheet_note(&names, at, "zipped file").filter(|_| wanted.is_none()));
            opened.layout.sheet = Some(names[at].clone());
            opened.layout.sheets = names;
        }
        Ok(opened)
    }
}
