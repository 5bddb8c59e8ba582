//! Requests about files as bytes: fingerprints, first lines and project files.

use std::io::{BufRead, Write};

use tablab_archive::Archive;
use tablab_format::project::{FileRef, Project};
use tablab_format::protocol::{RawLine, RequestError, TableRef};
use tablab_table::ReadError;
use xxhash_rust::xxh3::Xxh3;

use crate::error::request_error;
use crate::host::{self, Host};

pub fn fingerprint(files: &[FileRef], host: &dyn Host) -> Result<String, RequestError> {
    let mut hash = Xxh3::new();
    for mut reader in files.iter().map(|file| host::reader(file, host)) {
        while let block @ [_, ..] = reader
            .fill_buf()
            .map_err(|error| request_error(ReadError::from(error)))?
        {
            hash.update(block);
            let length = block.len();
            reader.consume(length);
        }
    }
    Ok(format!("{:016x}", hash.digest()))
}

pub fn first_lines(table: &TableRef, host: &dyn Host) -> Result<Vec<RawLine>, RequestError> {
    host::with_sources(&table.files, &table.options, host, |sources| {
        tablab_table::first_lines(sources, &table.options).map_err(request_error)
    })
}

pub fn pack(
    project: &Project,
    link: Option<&str>,
    results: Option<&str>,
    host: &dyn Host,
) -> Result<(), RequestError> {
    tablab_archive::pack_with_results(
        project,
        link,
        results,
        |file| host::reader(file, host),
        host::writer(0, host),
    )
    .map_err(request_error)
}

pub fn link(file: &FileRef, host: &dyn Host) -> Option<String> {
    Archive::open(host::reader(file, host)).ok()?.link()
}

pub fn results(file: &FileRef, host: &dyn Host) -> Option<String> {
    Archive::open(host::reader(file, host)).ok()?.results()
}

pub fn unpack(file: &FileRef, host: &dyn Host) -> Result<Project, RequestError> {
    let mut archive = Archive::open(host::reader(file, host)).map_err(RequestError::refused)?;
    for index in 0..archive.project.contents().count() {
        let mut output = host::writer(index, host);
        archive
            .copy(index, &mut output)
            .map_err(RequestError::refused)?;
        output.flush().map_err(request_error)?;
    }
    Ok(archive.project)
}
