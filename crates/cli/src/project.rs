//! A project file that the page saved.

use std::fs::{self, File};
use std::io::{BufReader, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tablab_archive::Archive;
use tablab_format::project::TrainedModel;
use tablab_format::recipe::Recipe;
use tablab_format::suggest;

use crate::input::{self, Input};
use crate::output;

pub struct ProjectFile(Archive<BufReader<File>>);

impl ProjectFile {
    pub fn open(input: &Input) -> Result<Self> {
        let file = BufReader::new(input.reader()?.try_clone()?);
        Ok(Self(Archive::open(file)?))
    }

    pub fn recipe(&self) -> &Recipe {
        &self.0.project.recipe
    }

    /// The page's record of its runs, and of what goes into its report.
    pub fn results(&mut self) -> Option<String> {
        self.0.results()
    }

    pub fn has_data(&self) -> bool {
        !self.0.project.files.is_empty()
    }

    /// The test file, or else the others.
    pub fn data(&mut self, of_test: bool) -> Result<Vec<Input>> {
        let mut inputs = Vec::new();
        let files = self.0.project.files.clone();
        for (index, file) in files
            .iter()
            .enumerate()
            .filter(|(_, file)| file.is_test_file() == of_test)
        {
            let mut copy = input::temporary_file()?;
            self.0.copy(index, &mut copy)?;
            copy.rewind()?;
            inputs.push(Input::new(&file.name, copy, file.size));
        }
        Ok(inputs)
    }

    /// Writes the data into `folder`, and gives the path of the file, or the folder for several.
    pub fn extract_data(&mut self, folder: &Path) -> Result<PathBuf> {
        let mut files = self.0.project.files.clone();
        // A test file comes last, so the others keep their places.
        files.retain(|file| !file.is_test_file());
        let mut paths = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let name = plain_name(&file.name);
            paths.push(match files.len() {
                1 => folder.join(name),
                _ => folder.join(format!("{index:05}-{name}")),
            });
        }
        fs::create_dir_all(folder)
            .with_context(|| format!("The folder `{}` could not be made", folder.display()))?;
        for entry in fs::read_dir(folder)? {
            ensure!(
                files.len() == 1 || paths.contains(&entry?.path()),
                "The folder `{}` holds other files, which would be read with the project's.",
                folder.display()
            );
        }
        for (index, path) in paths.iter().enumerate() {
            let mut bytes = Vec::new();
            self.0.copy(index, &mut bytes)?;
            output::write_file(path, &bytes)?;
        }
        Ok(match paths.as_slice() {
            [only] => only.clone(),
            _ => folder.to_owned(),
        })
    }

    /// Whether `model` is meant as the name of a model here, and not as a file or a URL.
    pub fn is_meant_by(&self, model: &str) -> bool {
        let is_location = model == "-" || input::is_url(model) || Path::new(model).exists();
        self.find(Some(model)).is_ok() || !is_location
    }

    pub fn ensure_fresh(&self, name: &str) -> Result<()> {
        let project = &self.0.project;
        let (_, trained) = self.find(Some(name))?;
        ensure!(
            trained.is_fresh(&project.files, &project.recipe),
            "`{name}` was not trained again after the project's last edit. Train it with `tablab \
             run`, and give its model file."
        );
        Ok(())
    }

    /// With no name, the only model.
    pub fn model_json(&mut self, name: Option<&str>) -> Result<String> {
        let (position, _) = self.find(name)?;
        let mut bytes = Vec::new();
        let index = self.0.project.files.len() + position;
        self.0.copy(index, &mut bytes)?;
        String::from_utf8(bytes).context("The project's model is not UTF-8 text")
    }

    fn find(&self, name: Option<&str>) -> Result<(usize, &TrainedModel)> {
        let models = &self.0.project.trained;
        let names = || models.iter().map(|trained| trained.report.name.as_str());
        let listed = names().collect::<Vec<_>>().join(", ");
        match (name, models.as_slice()) {
            (_, []) => bail!("The project holds no trained model. Train them with `tablab run`."),
            (None, [only]) => Ok((0, only)),
            (None, _) => bail!("Choose a model with --model. The project holds {listed}."),
            (Some(name), _) => match names().position(|own| own == name) {
                Some(position) => Ok((position, &models[position])),
                None => bail!(
                    "There is no file `{name}`, and no model of that name in the project. {}",
                    suggest::hint(name, names())
                ),
            },
        }
    }
}

/// A project may come from anyone, so a name in it must not lead out of its folder.
fn plain_name(name: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || " .-_".contains(letter);
    let name = name.replace(|letter| !is_plain(letter), "_");
    match name.trim_matches(['.', ' ']) {
        "" => "data".to_owned(),
        name => name.to_owned(),
    }
}
