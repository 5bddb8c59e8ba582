//! Unpacks a column's pages. The library would do it without a limit, and for zstd only through C.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::formats::stream::decompression_limit_error;
use crate::limits;

pub(super) struct PageDecompressor {
    /// Has been told that the pages are not compressed.
    pub raw: SerializedPageReader<Bytes>,
    pub compression: Compression,
    /// What the file's pages have unpacked to so far, and may.
    pub unpacked: Arc<AtomicU64>,
    pub limit: u64,
    pub has_dictionary: bool,
}

fn page_error(error: impl ToString) -> ParquetError {
    ParquetError::General(error.to_string())
}

impl PageDecompressor {
    /// The first `plain` bytes are not compressed.
    fn unpack(&self, page: &mut Bytes, plain: usize) -> Result<()> {
        let (start, packed) = page
            .split_at_checked(plain)
            .ok_or_else(|| page_error("a page is too short"))?;
        let max_bytes = self
            .limit
            .saturating_sub(self.unpacked.load(Ordering::Relaxed))
            .min(limits::WHOLE_BYTES);
        let too_large = || {
            ParquetError::External(Box::new(decompression_limit_error(
                self.limit.min(limits::WHOLE_BYTES),
            )))
        };
        let mut bytes = start.to_vec();
        match self.compression {
            _ if packed.is_empty() => {}
            Compression::UNCOMPRESSED => return Ok(()),
            Compression::GZIP(_) => {
                _ = flate2::bufread::MultiGzDecoder::new(packed)
                    .take(max_bytes + 1)
                    .read_to_end(&mut bytes)?
            }
            Compression::ZSTD(_) => {
                _ = ruzstd::decoding::StreamingDecoder::new(packed)
                    .map_err(page_error)?
                    .take(max_bytes + 1)
                    .read_to_end(&mut bytes)?
            }
            Compression::SNAPPY
                if snap::raw::decompress_len(packed).map_err(page_error)? as u64 > max_bytes =>
            {
                return Err(too_large());
            }
            Compression::SNAPPY => bytes.extend(
                snap::raw::Decoder::new()
                    .decompress_vec(packed)
                    .map_err(page_error)?,
            ),
            // A block of LZ4 does not state its size.
            _ => {
                let sizes = std::iter::successors(Some(packed.len() as u64 * 4), |size| {
                    (*size < max_bytes).then(|| max_bytes.min(size * 4))
                });
                let is_final = |result: &Result<_, _>| {
                    !matches!(
                        result,
                        Err(lz4_flex::block::DecompressError::OutputTooSmall { .. })
                    )
                };
                bytes.extend(
                    sizes
                        .map(|size| lz4_flex::block::decompress(packed, size as usize))
                        .find(is_final)
                        .ok_or_else(too_large)?
                        .map_err(page_error)?,
                );
            }
        }
        if (bytes.len() - plain) as u64 > max_bytes {
            return Err(too_large());
        }
        self.unpacked
            .fetch_add(bytes.len() as u64, Ordering::Relaxed);
        *page = bytes.into();
        Ok(())
    }
}

impl PageReader for PageDecompressor {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.raw.get_next_page()? else {
            return Ok(None);
        };
        match &mut page {
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => self.unpack(buf, 0)?,
            Page::DataPageV2 {
                buf,
                def_levels_byte_len,
                rep_levels_byte_len,
                is_compressed: true,
                ..
            } => {
                self.unpack(
                    buf,
                    def_levels_byte_len.saturating_add(*rep_levels_byte_len) as usize,
                )?;
            }
            Page::DataPageV2 { .. } => {}
        }
        // The library would allocate for the first of these and panic at the second.
        self.has_dictionary |= page.is_dictionary_page();
        if page.is_dictionary_page() && page.num_values() as usize > page.buffer().len() + 8 {
            return Err(page_error("a dictionary is larger than its page"));
        }
        if !self.has_dictionary
            && matches!(
                page.encoding(),
                Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY
            )
        {
            return Err(page_error("a dictionary is missing"));
        }
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.raw.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.raw.skip_next_page()
    }
}

impl Iterator for PageDecompressor {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
