use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use tablab_format::learner::Learner;
use tablab_format::project::{FileRef, Project};
use tablab_format::protocol::*;
use tablab_format::recipe::{Action, DataOptions, Experiment, Recipe};

use super::*;

#[derive(Default)]
struct Tab {
    files: RefCell<Vec<Vec<u8>>>,
    attached: RefCell<Vec<Vec<u8>>>,
    reads: Cell<usize>,
    cancel: AtomicBool,
    session: RefCell<Session>,
}

impl Host for Tab {
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads.set(self.reads.get() + 1);
        self.files.borrow()[file.id.parse::<usize>().unwrap()]
            .get(offset as usize..)
            .unwrap_or_default()
            .read(buffer)
    }

    fn attach(&self, index: usize, bytes: &[u8]) {
        let mut attached = self.attached.borrow_mut();
        let count = attached.len().max(index + 1);
        attached.resize(count, Vec::new());
        attached[index].extend(bytes);
    }

    fn pack(&self, _: &FileRef, _: &DataOptions) -> Result<Vec<u8>, Fault> {
        Err(Fault::NeedsReaders)
    }

    fn parquet(&self, _: Vec<Vec<u8>>) -> Result<Vec<u8>, Fault> {
        Err(Fault::NeedsReaders)
    }
}

impl Tab {
    fn hold(&self, bytes: impl Into<Vec<u8>>) -> FileRef {
        let mut files = self.files.borrow_mut();
        let bytes = bytes.into();
        let file = FileRef {
            id: files.len().to_string(),
            name: "file".into(),
            size: bytes.len() as u64,
            url: None,
        };
        files.push(bytes);
        file
    }

    /// The answer, with its files or those of its events.
    fn ask<C: Call>(&self, call: C) -> Result<(C::Answer, Vec<Vec<u8>>), Fault> {
        let sent = Mutex::new(Vec::new());
        let send =
            |_, file: Option<String>| sent.lock().unwrap().extend(file.map(String::into_bytes));
        let text = match self.session.borrow_mut().reply(&call.into(), self)? {
            Reply::Answer(text) => text,
            Reply::Job(job) => job(&Line {
                cancel: &self.cancel,
                clock: &|| 0.0,
                send: &send,
            }),
        };
        let answer = serde_json::from_str::<Result<C::Answer, Fault>>(&text).unwrap()?;
        Ok((
            answer,
            [self.attached.take(), sent.into_inner().unwrap()].concat(),
        ))
    }
}

fn line(tab: &Tab) -> (Vec<FileRef>, Recipe) {
    let rows: String = (0..40).map(|x| format!("{x},{}\n", 2 * x + 1)).collect();
    let experiments = vec![Experiment::new("line", "y", Learner::Linear)];
    let recipe = Recipe {
        steps: vec![Action::Filter("x > 9".into()).into()],
        experiments,
        ..Recipe::default()
    };
    (vec![tab.hold(format!("x,y\n{rows}"))], recipe)
}

#[test]
fn a_file_is_read_once_for_every_view_of_it() {
    let tab = Tab::default();
    let (files, recipe) = line(&tab);
    let table = TableRef::cleaned(&files, &recipe);
    assert!(
        tab.session.borrow().needs_pool(
            &Open {
                table: table.clone()
            }
            .into()
        )
    );
    let (opened, _) = tab
        .ask(Open {
            table: table.clone(),
        })
        .unwrap();
    assert_eq!(
        (opened.rows_read, opened.rows, opened.steps[0].removed),
        (40, 30, 10)
    );

    let reads = tab.reads.get();
    let sort = Some(Sort {
        column: 0,
        descending: true,
    });
    let peek = Peek {
        table: table.clone(),
        sort,
        rows: (29, 99),
        columns: (1, 9),
    };
    assert!(!tab.session.borrow().needs_pool(&peek.clone().into()));
    assert_eq!(
        tab.ask(peek).unwrap().0.rows,
        [(0, vec![Some("21".to_owned())])]
    );
    let csv = tab
        .ask(WriteCsv {
            table: table.queried("SELECT x FROM data WHERE x < 12"),
            sort,
        })
        .unwrap()
        .1;
    assert_eq!(
        (csv, tab.reads.get()),
        (vec![b"x\n11\n10\n".to_vec()], reads)
    );
}

#[test]
fn a_run_sends_a_model_that_scores_a_file() {
    let tab = Tab::default();
    let (files, recipe) = line(&tab);
    let model = tab.hold(tab.ask(Run { files, recipe }).unwrap().1.remove(0));
    let files = vec![tab.hold("name,x\na,20\n")];
    let options = DataOptions::default();
    let (scored, csv) = tab
        .ask(ScoreFile {
            models: vec![model],
            files,
            options,
            apply_filters: false,
            parquet: false,
        })
        .unwrap();
    assert_eq!(
        (
            scored.input_columns,
            scored.preview[0][2].parse::<f64>().unwrap().round()
        ),
        (2, 41.0)
    );
    assert!(csv[0].starts_with(b"name,x,prediction,note\na,20,"));
}

#[test]
fn a_cancelled_run_says_so() {
    let tab = Tab {
        cancel: true.into(),
        ..Tab::default()
    };
    let (files, recipe) = line(&tab);
    assert_eq!(
        tab.ask(Run { files, recipe }).unwrap_err(),
        Fault::Cancelled
    );
}

#[test]
fn a_project_is_unpacked_as_it_was_packed() {
    let tab = Tab::default();
    let (files, recipe) = line(&tab);
    let project = Project::new(recipe, files, Vec::new());
    let file = tab.hold(
        tab.ask(PackProject {
            project: project.clone(),
        })
        .unwrap()
        .1
        .remove(0),
    );
    let data = tab.files.borrow()[0].clone();
    assert_eq!(
        tab.ask(UnpackProject { file }).unwrap(),
        (project, vec![data])
    );
}

#[test]
fn a_fingerprint_is_the_xxh3_of_the_bytes() {
    let tab = Tab::default();
    assert_eq!(
        tab.ask(Fingerprint {
            files: vec![tab.hold("")]
        })
        .unwrap()
        .0,
        "2d06800538d394c2"
    );
    let print = |text: &str| {
        tab.ask(Fingerprint {
            files: vec![tab.hold(text)],
        })
        .unwrap()
        .0
    };
    assert_ne!(print("a\n1\n"), print("a\n2\n"));
}
