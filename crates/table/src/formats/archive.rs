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

    /// Opens the file that `sheet` names, or else the largest that looks like a table.
    pub fn open_table(
        &self,
        options: &DataOptions,
        open: Open<'a, '_>,
    ) -> Result<OpenedFile<'a>, ReadError> {
        if self.has("[Content_Types].xml") || self.has("Index/Document.iwa") {
            return Err(ReadError::NotATable(
                "a Word, PowerPoint or Apple Numbers document",
            ));
        }
        let is_documentation = |member: &ZipEntry| {
            DOCUMENTATION_MARKERS
                .iter()
                .any(|mark| member.name.to_lowercase().contains(mark))
        };
        let is_table = |member: &ZipEntry| {
            TABLE_EXTENSIONS
                .iter()
                .any(|extension| member.name.to_lowercase().ends_with(extension))
        };
        let mut members: Vec<&ZipEntry> = self
            .members
            .iter()
            .filter(|member| !is_sidecar(&member.name))
            .collect();
        if members.len() > 1 {
            members.retain(|member| is_table(member) || !is_documentation(member));
        }
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        let largest = (0..members.len())
            .rev()
            .max_by_key(|&at| (is_table(members[at]), members[at].size))
            .ok_or(ReadError::Empty)?;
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
