//! Ctrl-C, a full disk and a closed pipe leave no half-written file and no stack trace.

use std::io::Read;
use std::process::{Child, Stdio};

use super::*;

/// With `m/y-knn.model.json`, and a `big.csv` that it takes seconds to score.
fn with_slow_model() -> Folder {
    let folder = Folder::new();
    let file = |rows: u64| {
        format!(
            "a,b,y\n{}",
            String::from_iter((0..rows).map(|row| format!(
                "{},{},{}\n",
                row * row % 9973,
                row % 101,
                row % 7
            )))
        )
    };
    folder.write("small.csv", &file(20_000));
    folder.write("big.csv", &file(400_000));
    folder.succeed("train small.csv --target y --learner knn --folds 0 --train 0.99 --out m");
    folder
}

fn start(folder: &Folder, arguments: &str) -> Child {
    folder
        .command(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn interrupt_once(mut child: Child, is_under_way: impl Fn() -> bool) -> Output {
    while !is_under_way() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    child.wait_with_output().unwrap()
}

#[test]
fn ctrl_c_while_writing_keeps_the_earlier_file() {
    let folder = with_slow_model();
    folder.write("m/scored.csv", "earlier");
    let before = folder.names_in("m");
    let child = start(
        &folder,
        "score m/y-knn.model.json big.csv --out m/scored.csv",
    );
    assert_exit(
        &interrupt_once(child, || folder.names_in("m") != before),
        130,
        "",
    );
    assert_eq!(
        (folder.names_in("m"), folder.read("m/scored.csv").as_str()),
        (before, "earlier")
    );
}

#[test]
fn ctrl_c_while_training_keeps_the_finished_models() {
    let folder = Folder::new();
    let recipe = r#"{"format": "tablab-recipe", "version": 1, "split": {"folds": 100},
        "experiments": [
        {"name": "quick", "target": "species", "learner": "tree"},
        {"name": "slow", "target": "species", "learner": "boosting",
         "params": {"trees": 10000, "min_leaf": 1}}]}"#;
    folder.write("r.json", recipe);
    let child = start(
        &folder,
        "run r.json --data penguins.csv --out m --threads 1",
    );
    assert_exit(
        &interrupt_once(child, || {
            folder.0.path().join("m/quick.model.json").exists()
        }),
        130,
        "",
    );
    assert_eq!(folder.names_in("m"), ["quick.model.json"]);
    folder.succeed("score m/quick.model.json penguins.csv");
}

/// A cap on the size of files fails a write partway, as a full disk does.
#[test]
fn a_full_disk_keeps_the_earlier_files() {
    let folder = Folder::new();
    let train = "train penguins.csv --target species --learner forest --out m";
    let score = "score m/species-forest.model.json penguins.csv";
    folder.succeed(train);
    folder.write("m/scored.csv", "earlier");
    let contents = || {
        Vec::from_iter(
            folder
                .names_in("m")
                .into_iter()
                .map(|name| (folder.read(&format!("m/{name}")), name)),
        )
    };
    let before = contents();
    for arguments in [
        format!("{train} --seed 2"),
        format!("{score} --out m/scored.csv"),
    ] {
        assert_exit(
            &folder.after("trap '' XFSZ; ulimit -f 4", &arguments),
            1,
            "could not be written",
        );
        assert!(contents() == before);
    }
    assert_exit(&folder.after("exec >/dev/full", score), 1, "No space left");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = with_slow_model();
    folder.succeed("train small.csv --target y --learner linear --out m");
    for arguments in [
        "score m/y-linear.model.json big.csv",
        "sql big.csv SELECT*FROM`data`",
    ] {
        let mut child = start(&folder, arguments);
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_exit(&output, 0, "");
        assert!(!String::from_utf8_lossy(&output.stderr).contains("error"));
    }
}

#[test]
fn training_with_nobody_listening_still_writes_its_files() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("train penguins.csv --target species --learner tree --out m");
    assert!(
        command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(
        folder.names_in("m"),
        ["report.json", "species-tree.model.json"]
    );
}
