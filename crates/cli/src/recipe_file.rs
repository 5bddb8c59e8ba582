//! A recipe with the place that it was read from, which decides where its data is.

use std::path::Path;

use anyhow::{Result, bail};
use tablab_engine::PreparedTable;
use tablab_format::recipe::Recipe;
use tablab_table::LoadedTable;

use crate::input::{self, Input};
use crate::project::ProjectFile;
use crate::{download, log};

/// A recipe's table, as it was read and as its steps leave it.
pub struct RecipeTable {
    pub loaded: LoadedTable,
    pub prepared: PreparedTable,
}

impl RecipeTable {
    /// The test file's rows follow the others, so that they get the same types and steps.
    pub fn load(inputs: &[Input], test_inputs: &[Input], recipe: &Recipe) -> Result<Self> {
        let sources = [input::sources(inputs), input::sources(test_inputs)].concat();
        let (loaded, rows_by_source) = tablab_table::read_counting(&sources, &recipe.data)?;
        log::notes(&loaded.notes);
        let mut prepared = tablab_engine::prepare(&loaded, &recipe.steps);
        if !test_inputs.is_empty() {
            prepared = prepared.with_test_file(rows_by_source[inputs.len()..].iter().sum());
        }
        Ok(Self { loaded, prepared })
    }
}

pub struct RecipeFile {
    pub recipe: Recipe,
    /// Its path, or its URL after redirects.
    location: String,
    /// The project file that holds it, if one does.
    pub project: Option<ProjectFile>,
}

impl RecipeFile {
    pub fn new(
        recipe: Recipe,
        location: &str,
        input: &Input,
        project: Option<ProjectFile>,
    ) -> Self {
        let location = input.final_url.as_deref().unwrap_or(location).to_owned();
        Self {
            recipe,
            location,
            project,
        }
    }

    /// The project, if the data to use is in it. What the user has `given` comes first.
    pub fn project_with_data(&mut self, given: &[String]) -> Option<&mut ProjectFile> {
        let project = self.project.as_mut();
        project.filter(|project| given.is_empty() && project.has_data())
    }

    /// Where the data is, when it is not in a project.
    pub fn data_locations(&self, given: &[String]) -> Result<Vec<String>> {
        match &self.recipe.data.source {
            _ if !given.is_empty() => Ok(given.to_vec()),
            Some(source) => Ok(vec![self.resolve(source)?]),
            None => bail!("The recipe names no `data.source`. Give the file with --data."),
        }
    }

    /// Reads and cleans the table. What the user has given comes before what the recipe names, and
    /// a given test file takes the place of `split.test`.
    pub fn load_table(
        &mut self,
        given: &[String],
        given_test: Option<&str>,
    ) -> Result<RecipeTable> {
        let inputs = match self.project_with_data(given) {
            Some(project) => project.data(false)?,
            None => input::open_all(&self.data_locations(given)?)?,
        };
        if let Some(location) = given_test {
            self.recipe.split.edit(|keys| {
                keys.test = None;
                keys.test_file = Some(location.to_owned());
            });
        }
        let test_inputs = match (given_test, self.recipe.split.keys().test_file) {
            (Some(location), _) => input::open_all(&[location.to_owned()])?,
            (None, Some(named)) => self.open_test_file(&named)?,
            (None, None) => Vec::new(),
        };
        RecipeTable::load(&inputs, &test_inputs, &self.recipe)
    }

    fn open_test_file(&mut self, named: &str) -> Result<Vec<Input>> {
        let stored = self.project.as_mut().map(|project| project.data(true));
        match stored.transpose()? {
            Some(inputs) if !inputs.is_empty() => Ok(inputs),
            _ => input::open_all(&[self.resolve(named)?]),
        }
    }

    fn resolve(&self, source: &str) -> Result<String> {
        if input::is_url(source) {
            return Ok(source.to_owned());
        }
        if input::is_url(&self.location) {
            return download::resolve(&self.location, source);
        }
        let folder = Path::new(&self.location).parent().unwrap_or(Path::new(""));
        Ok(folder.join(source).to_string_lossy().into_owned())
    }
}
