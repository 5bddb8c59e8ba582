//! Every command that takes a recipe takes a project file.

use std::fs;
use std::io::Cursor;

use tablab_archive::Archive;
use tablab_format::project::Project;
use tablab_format::recipe::Action;

use crate::{Folder, assert_exit};

const PROJECT: &[u8] = include_bytes!("../../../../tests/fixtures/v1/project.tablab");

/// A folder with `ada.tablab`, as `edit` leaves it, and its `recipe.json` and `tree.json`.
fn folder_with_project(edit: fn(&mut Project)) -> Folder {
    let folder = Folder::new();
    let mut archive = Archive::open(Cursor::new(PROJECT)).unwrap();
    let [data, model] = [0, 1].map(|index| {
        let mut bytes = Vec::new();
        archive.copy(index, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    });
    let mut project = archive.project;
    edit(&mut project);
    let file = fs::File::create(folder.0.path().join("ada.tablab")).unwrap();
    let content = |file: &_| match project.files.contains(file) {
        true => data.as_bytes(),
        false => model.as_bytes(),
    };
    tablab_archive::pack(&project, content, file).unwrap();
    folder.write("recipe.json", &project.recipe.to_json());
    folder.write("tree.json", &model);
    folder
}

#[test]
fn a_project_explains_and_predicts_as_its_parts_do() {
    let folder = folder_with_project(|_| {});
    let why = folder.succeed("explain recipe.json tree.json why 3");
    let held_out = folder.succeed("predictions recipe.json tree.json");
    assert!(why.contains("flipper_length_mm") && held_out.lines().count() > 300);
    fs::remove_file(folder.0.path().join("penguins.csv")).unwrap();
    for model in ["species-tree", "tree.json"] {
        let asked = format!("explain ada.tablab {model} why 3");
        assert_eq!(folder.succeed(&asked), why);
        let asked = format!("predictions ada.tablab {model}");
        assert_eq!(folder.succeed(&asked), held_out);
    }
    let mistyped = folder
        .command("explain ada.tablab species-tre tree")
        .output();
    assert_exit(&mistyped.unwrap(), 1, "`species-tree`");
}

#[test]
fn a_stale_model_is_not_explained_on_another_table() {
    let folder = folder_with_project(|project| project.recipe.steps.push(Action::Distinct.into()));
    let output = folder
        .command("explain ada.tablab species-tree why 3")
        .output();
    assert_exit(&output.unwrap(), 1, "was not trained again");
}

#[test]
fn a_project_exports_its_model() {
    let folder = folder_with_project(|_| {});
    let exported = |arguments: &str| {
        folder.succeed(&format!("export {arguments} --out exported"));
        fs::read(folder.0.path().join("exported")).unwrap()
    };
    assert!(exported("ada.tablab --to onnx") == exported("tree.json --to onnx"));
    let job = exported("tree.json --to pyspark");
    assert!(exported("ada.tablab --to pyspark --model species-tree") == job);
    assert!(exported("ada.tablab --to pyspark") != job);
}

#[test]
fn a_script_gets_the_projects_data_in_a_folder_of_its_own() {
    let folder = folder_with_project(|project| project.files[0].name = "../pandas.py".into());
    folder.succeed("export ada.tablab --to sklearn --out train.py");
    let data = "train.tablab-data/_pandas.py";
    assert_eq!(folder.read(data), folder.read("penguins.csv"));
    folder.succeed(&format!(
        "export recipe.json --data {data} --to sklearn --out same.py"
    ));
    assert_eq!(folder.read("train.py"), folder.read("same.py"));
}

#[test]
fn a_notebook_names_its_data_from_its_own_folder() {
    let folder = folder_with_project(|_| {});
    fs::create_dir(folder.0.path().join("o")).unwrap();
    let notebook_of = |recipe: &str| {
        folder.succeed(&format!("export {recipe} --to notebook --out o/n.ipynb"));
        // Windows' separator is escaped twice.
        folder.read("o/n.ipynb").replace(r"\\\\", "/")
    };
    assert!(notebook_of("ada.tablab").contains(r#"\"n.tablab-data/penguins.csv\""#));
    let own_name = folder.0.path().file_name().unwrap().to_string_lossy();
    assert!(notebook_of("recipe.json").contains(&format!("/{own_name}/penguins.csv")));
}

#[test]
fn a_stored_project_is_tested_on_its_test_file() {
    let folder = Folder::new();
    let project = include_bytes!("../../../../tests/fixtures/v1-test-file/project.tablab");
    fs::write(folder.0.path().join("line.tablab"), project).unwrap();
    let held_out = folder.succeed("predictions line.tablab line");
    let rows_and_folds = held_out.lines().map(|line| &line[..6]);
    assert_eq!(Vec::from_iter(rows_and_folds.skip(6)), ["6,test", "7,test"]);
    let printed = folder.succeed("run line.tablab");
    assert!(
        printed.contains("5 training rows, 2 test rows"),
        "{printed}"
    );
}
