//! Opening what the user names: a file, a folder of part files, a URL, or `-` for standard input.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use tablab_engine::Scorer;
use tablab_format::model::{self, Model};
use tablab_format::recipe::Recipe;
use tablab_table::Source;

const MAX_RECIPE_BYTES: usize = 16_000_000;
/// The most that is copied to a temporary file from a pipe or a URL.
const MAX_STREAM_BYTES: u64 = 50_000_000_000;

pub struct Input {
    name: String,
    file: File,
    size: u64,
}

impl Source for Input {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        (&self.file).seek(SeekFrom::Start(offset))?;
        (&self.file).read(buffer)
    }
}

pub fn sources(inputs: &[Input]) -> Vec<&dyn Source> {
    inputs.iter().map(|input| input as &dyn Source).collect()
}

pub fn is_url(location: &str) -> bool {
    ["http://", "https://"].iter().any(|scheme| {
        location
            .get(..scheme.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    })
}

/// Opens each location, with a folder standing for its data files.
pub fn open_all(locations: &[String]) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for location in locations {
        let parts = if Path::new(location).is_dir() {
            parts(location)?
        } else {
            vec![location.clone()]
        };
        for part in parts {
            inputs.push(open(&part, MAX_STREAM_BYTES)?);
        }
    }
    Ok(inputs)
}

/// In order of name, less the markers, checksums and empty parts that Spark leaves beside its data.
fn parts(folder: &str) -> Result<Vec<String>> {
    let mut parts = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("The folder `{folder}` could not be read"))?
    {
        let path = entry?.path();
        let hidden = path
            .file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with(['.', '_']));
        ensure!(
            hidden || !path.is_dir(),
            "The folder `{folder}` holds another, `{}`. Name the folders that hold the data files.",
            path.display()
        );
        if !hidden && fs::metadata(&path).is_ok_and(|file| file.len() > 0) {
            parts.push(path.to_string_lossy().into_owned());
        }
    }
    ensure!(
        !parts.is_empty(),
        "The folder `{folder}` holds no data files."
    );
    parts.sort();
    Ok(parts)
}

fn open(location: &str, max_bytes: u64) -> Result<Input> {
    let failed = || format!("`{location}` could not be read");
    if location == "-" {
        return spool("standard input", io::stdin().lock(), max_bytes).with_context(failed);
    }
    if is_url(location) {
        let name = location.split(['?', '#']).next().unwrap_or(location);
        return download(location)
            .and_then(|body| spool(name, body, max_bytes))
            .with_context(failed);
    }
    let file = File::open(location).with_context(failed)?;
    let metadata = file.metadata().with_context(failed)?;
    ensure!(
        !metadata.is_dir(),
        "`{location}` is a folder, but a file is needed here."
    );
    if metadata.is_file() {
        Ok(Input {
            name: location.to_owned(),
            file,
            size: metadata.len(),
        })
    } else {
        spool(location, file, max_bytes).with_context(failed)
    }
}

/// Readers go back and forth in a file, so a stream is first copied to one, which has no name and
/// so cannot be left behind.
fn spool(name: &str, stream: impl Read, max_bytes: u64) -> Result<Input> {
    let mut file = tempfile::tempfile().context("no temporary file could be made")?;
    let size = io::copy(&mut stream.take(max_bytes + 1), &mut file)?;
    ensure!(
        size <= max_bytes,
        "it is over the limit of {} MB",
        max_bytes / 1_000_000
    );
    Ok(Input {
        name: name.to_owned(),
        file,
        size,
    })
}

#[cfg(feature = "url")]
fn download(url: &str) -> Result<impl Read> {
    let time_limit = Some(std::time::Duration::from_secs(30));
    let request = ureq::get(url)
        .config()
        .timeout_connect(time_limit)
        .timeout_recv_response(time_limit)
        .build();
    Ok(request.call()?.into_body().into_reader())
}

#[cfg(not(feature = "url"))]
fn download(_: &str) -> Result<io::Empty> {
    bail!("this build cannot fetch URLs; download the file first")
}

fn text(location: &str, kind: &str, max_bytes: usize) -> Result<String> {
    let mut input = open(location, max_bytes as u64)?;
    ensure!(
        input.size <= max_bytes as u64,
        "`{location}` is over the limit of {} MB for a {kind}.",
        max_bytes / 1_000_000
    );
    let mut bytes = Vec::new();
    input
        .file
        .rewind()
        .and_then(|()| input.file.read_to_end(&mut bytes))
        .with_context(|| format!("`{location}` could not be read"))?;
    let Ok(text) = String::from_utf8(bytes) else {
        bail!("`{location}` is not a {kind}: it is not UTF-8 text.")
    };
    Ok(text)
}

pub fn recipe(location: &str) -> Result<Recipe> {
    Recipe::from_json(&text(location, "recipe", MAX_RECIPE_BYTES)?)
        .with_context(|| format!("In `{location}`"))
}

pub fn model(location: &str) -> Result<Scorer> {
    Scorer::from_json(&text(location, "model", model::MAX_BYTES)?)
        .with_context(|| format!("In `{location}`"))
}

pub enum Document {
    Model(Box<Model>),
    Recipe(Box<Recipe>),
}

pub fn model_or_recipe(location: &str) -> Result<Document> {
    #[derive(serde::Deserialize)]
    struct FormatTag {
        format: String,
    }
    let text = text(location, "model or recipe", model::MAX_BYTES)?;
    let tag = serde_json::from_str::<FormatTag>(text.trim_start_matches('\u{feff}'));
    let document = if tag.map_or_else(|_| is_model(location), |tag| tag.format == model::FORMAT) {
        Model::from_json(&text)
            .map(|model| Document::Model(model.into()))
            .map_err(anyhow::Error::from)
    } else {
        ensure!(
            text.len() <= MAX_RECIPE_BYTES,
            "`{location}` is over the limit of {} MB.",
            MAX_RECIPE_BYTES / 1_000_000
        );
        Recipe::from_json(&text)
            .map(|recipe| Document::Recipe(recipe.into()))
            .map_err(anyhow::Error::from)
    };
    document.with_context(|| format!("In `{location}`"))
}

/// Whether a location is a model file, by its name or else by how it starts.
pub fn is_model(location: &str) -> bool {
    let start = || {
        let mut start = Vec::new();
        File::open(location)
            .and_then(|file| file.take(256).read_to_end(&mut start))
            .map(|_| start)
            .unwrap_or_default()
    };
    let marker = format!("\"{}\"", model::FORMAT);
    location.ends_with(".model.json")
        || (Path::new(location).is_file() && String::from_utf8_lossy(&start()).contains(&marker))
}

/// Where the data of the recipe at `location` is, unless the user has `given` other data.
pub fn data_of(location: &str, recipe: &Recipe, given: &[String]) -> Result<Vec<String>> {
    match &recipe.data.source {
        _ if !given.is_empty() => Ok(given.to_vec()),
        Some(source) => Ok(vec![beside(location, source)]),
        None => bail!("The recipe names no `data.source`. Give the file with --data."),
    }
}

/// Where a recipe's `source` is, given where the recipe is. A recipe from the web can name only the
/// web.
fn beside(recipe: &str, source: &str) -> String {
    if is_url(source) {
        source.to_owned()
    } else if is_url(recipe) {
        let address = recipe.split(['?', '#']).next().unwrap_or(recipe);
        let kept = if source.starts_with('/') {
            3
        } else {
            address.matches('/').count().max(3)
        };
        format!(
            "{}/{}",
            address.split('/').take(kept).collect::<Vec<_>>().join("/"),
            source.trim_start_matches('/')
        )
    } else {
        Path::new(recipe)
            .parent()
            .unwrap_or(Path::new(""))
            .join(source)
            .to_string_lossy()
            .into_owned()
    }
}
