//! A host whose files are in memory, for work that needs no browser.

use std::cell::RefCell;
use std::io::{self, Read};

use tablab_format::project::FileRef;
use tablab_format::protocol::RequestError;
use tablab_format::recipe::DataOptions;

use crate::host::Host;

/// Its files are named by their places, and what is attached is thrown away.
#[derive(Default)]
pub struct MemoryHost(RefCell<Vec<Vec<u8>>>);

impl MemoryHost {
    pub fn add(&self, bytes: Vec<u8>) -> FileRef {
        let mut files = self.0.borrow_mut();
        let file = FileRef {
            id: files.len().to_string(),
            name: "file".to_owned(),
            size: bytes.len() as u64,
            url: None,
        };
        files.push(bytes);
        file
    }
}

impl Host for MemoryHost {
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let place: usize = file.id.parse().map_err(io::Error::other)?;
        let files = self.0.borrow();
        let mut rest = files[place].get(offset as usize..).unwrap_or_default();
        rest.read(buffer)
    }

    fn attach(&self, _: usize, _: &[u8]) {}

    fn pack(&self, _: &FileRef, _: &DataOptions) -> Result<Vec<u8>, RequestError> {
        Err(RequestError::NeedsReaders)
    }

    fn parquet(&self, _: Vec<Vec<u8>>) -> Result<Vec<u8>, RequestError> {
        Err(RequestError::NeedsReaders)
    }

    fn export(&self, _: &str, _: &str) -> Result<Vec<u8>, RequestError> {
        Err(RequestError::NeedsReaders)
    }
}
