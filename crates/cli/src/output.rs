//! Writing files so that no half-written one is ever left in place of a good one: the bytes go to a
//! temporary file beside it, which takes its name only once it is whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Context, Result};
use tablab_engine::EngineError;
use tempfile::TempPath;

/// The temporary files now open, for Ctrl-C to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the unfinished files, and ends the program.
pub fn abandon(code: i32) -> ! {
    let paths = unfinished();
    paths.iter().for_each(|path| _ = fs::remove_file(path));
    std::process::exit(code)
}

/// Dropping it unfinished leaves what was there before.
pub struct OutputFile {
    file: File,
    /// `None` for a device or a named pipe, which is written directly.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self> {
        // Set only once there is something to tidy, so that a command with other plans for Ctrl-C
        // can set its own.
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| _ = ctrlc::set_handler(|| abandon(130)));
        Self::open(path).with_context(|| failed(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing
            .as_ref()
            .is_some_and(|existing| !existing.is_file())
        {
            return Ok(Self {
                file: File::options().write(true).open(path)?,
                temporary: None,
                path: path.to_owned(),
            });
        }
        // A link is followed, so that the file behind it is the one replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut paths = unfinished();
        let made = tempfile::Builder::new()
            .prefix(".tablab-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = made?.into_parts();
        paths.push(temporary.to_path_buf());
        existing.map_or(Ok(()), |existing| {
            file.set_permissions(existing.permissions())
        })?;
        Ok(Self {
            file,
            temporary: Some(temporary),
            path,
        })
    }

    pub fn finish(self) -> Result<()> {
        let Self {
            file,
            temporary: Some(temporary),
            path,
        } = self
        else {
            return Ok(());
        };
        file.sync_data()
            .and_then(|()| temporary.persist(&path).map_err(|error| error.error))
            .with_context(|| failed(&path))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn failed(path: &Path) -> String {
    format!("`{}` could not be written", path.display())
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    file.write_all(bytes).with_context(|| failed(path))?;
    file.finish()
}

/// Unlike `println!`, this does not panic on a closed pipe.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout().lock(), "{text}").context("The result could not be written")
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref() {
        Some(EngineError::Write(cause)) => Some(cause),
        _ => error.downcast_ref::<io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
