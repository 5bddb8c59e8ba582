use std::cell::{Cell, RefCell};
use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use tablab_format::learner::Learner;
use tablab_format::project::{FileRef, Project, TrainingInputs};
use tablab_format::protocol::*;
use tablab_format::recipe::{Action, DataOptions, Experiment, Recipe};
use tablab_format::schema::ColumnType;

use super::*;
use crate::memory_host::MemoryHost;

#[derive(Default)]
struct TestHost {
    files: MemoryHost,
    attached: RefCell<Vec<Vec<u8>>>,
    reads: Cell<usize>,
    cancel: AtomicBool,
    session: RefCell<Session>,
}

impl Host for TestHost {
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads.set(self.reads.get() + 1);
        self.files.read(file, offset, buffer)
    }

    fn attach(&self, index: usize, bytes: &[u8]) {
        let mut attached = self.attached.borrow_mut();
        let count = attached.len().max(index + 1);
        attached.resize(count, Vec::new());
        attached[index].extend(bytes);
    }

    fn pack(&self, _: &FileRef, _: &DataOptions) -> Result<Vec<u8>, RequestError> {
        Err(RequestError::NeedsReaders)
    }

    fn export(&self, kind: &str, json: &str) -> Result<Vec<u8>, RequestError> {
        Ok(tablab_export::write_from_json(kind, json)?)
    }

    fn parquet(&self, _: Vec<Vec<u8>>) -> Result<Vec<u8>, RequestError> {
        Err(RequestError::NeedsReaders)
    }
}

impl TestHost {
    fn add_file(&self, bytes: impl Into<Vec<u8>>) -> FileRef {
        self.files.add(bytes.into())
    }

    /// The answer, with its files or those of its events.
    fn call<C: Call>(&self, call: C) -> Result<(C::Answer, Vec<Vec<u8>>), RequestError> {
        let sent = Mutex::new(Vec::new());
        let send = |_, file: Option<Vec<u8>>| sent.lock().unwrap().extend(file);
        let context = JobContext {
            cancel: &self.cancel,
            clock: &|| 0.0,
            send: &send,
        };
        let output = match self.session.borrow_mut().reply(&call.into(), self)? {
            Reply::Response(response) => JobOutput::from(*response),
            Reply::Job(job) => job(&context)?,
        };
        let mut files = self.attached.take();
        files.extend(sent.into_inner().unwrap());
        files.extend(output.file);
        Ok((C::answer(output.response).unwrap(), files))
    }
}

#[test]
fn the_first_lines_are_given_even_when_no_table_is() {
    let host = TestHost::default();
    let files = [host.add_file("Rain report\ntown,rain\nOslo,3\n")];
    let mut table = TableRef::cleaned(&files, &Recipe::default());
    let roles = |table: &TableRef| {
        let table = table.clone();
        let (lines, _) = host.call(FirstLines { table }).unwrap();
        assert_eq!(lines[1].cells, ["town,rain"]);
        lines.iter().map(|line| line.role).collect::<Vec<_>>()
    };
    assert_eq!(
        roles(&table),
        [LineRole::Preamble, LineRole::Header, LineRole::Data]
    );
    table.options.skip_rows = Some(9);
    assert_eq!(roles(&table), [LineRole::Preamble; 3]);
    assert!(host.call(Open { table }).is_err());
}

#[test]
fn the_fixes_of_the_readers_notes_run() {
    let cases = [
        (
            "born,n\n25/03/55,1\n14/07/01,2\n",
            "born,n\n1955-03-25 00:00:00,1\n2001-07-14 00:00:00,2\n",
        ),
        (
            "a`ge,n\n31,998\n999,999\n45,1000\n999,1001\n",
            "a`ge,n\n31,998\n,999\n45,1000\n,1001\n",
        ),
        ("rate,n\n1.5 p,1\n: c,2\n7,3\n", "rate,n\n1.5,1\n,2\n7,3\n"),
    ];
    for (text, fixed) in cases {
        let host = TestHost::default();
        let files = [host.add_file(text)];
        let mut recipe = Recipe::default();
        let table = TableRef::cleaned(&files, &recipe);
        let (info, _) = host.call(Open { table }).unwrap();
        info.notes[0].fix.as_ref().unwrap().apply(&mut recipe, &[]);
        let table = TableRef::cleaned(&files, &recipe);
        let (_, csv) = host.call(WriteCsv { table, sort: None }).unwrap();
        assert_eq!(String::from_utf8_lossy(&csv[0]), fixed);
    }
}

fn linear_data(host: &TestHost) -> (Vec<FileRef>, Recipe) {
    let rows: String = (0..40).map(|x| format!("{x},{}\n", 2 * x + 1)).collect();
    let experiments = vec![Experiment::new("line", "y", Learner::Linear)];
    let recipe = Recipe {
        steps: vec![Action::Filter("x > 9".into()).into()],
        experiments,
        ..Recipe::default()
    };
    (vec![host.add_file(format!("x,y\n{rows}"))], recipe)
}

#[test]
fn a_file_is_read_once_for_every_view_of_it() {
    let host = TestHost::default();
    let (files, recipe) = linear_data(&host);
    let table = TableRef::cleaned(&files, &recipe);
    assert!(
        host.session.borrow().needs_pool(
            &Open {
                table: table.clone()
            }
            .into()
        )
    );
    let (info, _) = host
        .call(Open {
            table: table.clone(),
        })
        .unwrap();
    assert_eq!(
        (info.rows_read, info.rows, info.steps[0].removed),
        (40, 30, 10)
    );

    let reads = host.reads.get();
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
    assert!(!host.session.borrow().needs_pool(&peek.clone().into()));
    assert_eq!(
        host.call(peek).unwrap().0.rows,
        [(0, vec![Some("21".to_owned())])]
    );
    let csv = host
        .call(WriteCsv {
            table: table.queried("SELECT x FROM data WHERE x < 12"),
            sort,
        })
        .unwrap()
        .1;
    assert_eq!(
        (csv, host.reads.get()),
        (vec![b"x\n11\n10\n".to_vec()], reads)
    );
}

#[test]
fn a_run_sends_a_model_that_scores_a_file() {
    let host = TestHost::default();
    let (files, recipe) = linear_data(&host);
    let model = host.add_file(host.call(Run { files, recipe }).unwrap().1.remove(0));
    let files = vec![host.add_file("name,x\na,20\n")];
    let options = DataOptions::default();
    let (scored, csv) = host
        .call(ScoreFile {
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
    let host = TestHost {
        cancel: true.into(),
        ..TestHost::default()
    };
    let (files, recipe) = linear_data(&host);
    assert_eq!(
        host.call(Run { files, recipe }).unwrap_err(),
        RequestError::Cancelled
    );
}

#[test]
fn a_project_is_unpacked_as_it_was_packed() {
    let host = TestHost::default();
    let (files, recipe) = linear_data(&host);
    let mut data = vec![0; files[0].size as usize];
    assert_eq!(host.read(&files[0], 0, &mut data).unwrap(), data.len());
    let project = Project::new(recipe, files, Vec::new());
    let file = host.add_file(
        host.call(PackProject {
            project: project.clone(),
        })
        .unwrap()
        .1
        .remove(0),
    );
    assert_eq!(
        host.call(UnpackProject { file }).unwrap(),
        (project, vec![data])
    );
}

#[test]
fn a_fingerprint_is_the_xxh3_of_the_bytes() {
    let host = TestHost::default();
    assert_eq!(
        host.call(Fingerprint {
            files: vec![host.add_file("")]
        })
        .unwrap()
        .0,
        "2d06800538d394c2"
    );
    let fingerprint = |text: &str| {
        host.call(Fingerprint {
            files: vec![host.add_file(text)],
        })
        .unwrap()
        .0
    };
    assert_ne!(fingerprint("a\n1\n"), fingerprint("a\n2\n"));
}

#[test]
fn held_out_predictions_are_a_table_beside_the_data() {
    let host = TestHost::default();
    let line = |x: usize| format!("{x},{},2024-01-{:02},{}\n", x % 3, 1 + x % 28, 2 * x + 1);
    let rows: String = (0..40).map(line).collect();
    let files = vec![host.add_file(format!("x,code,day,y\n{rows}"))];
    let mut recipe = Recipe::default();
    recipe
        .data
        .types
        .insert("code".into(), ColumnType::Category);
    recipe
        .experiments
        .push(Experiment::new("line", "y", Learner::Linear));
    let basis = TrainingInputs::of(&files, &recipe, &recipe.experiments[0]);
    let data = TableRef::cleaned(&files, &recipe);
    let model = host.add_file(host.call(Run { files, recipe }).unwrap().1.remove(0));
    let request = PredictHeldOut { basis, model };
    let file = host.add_file(host.call(request.clone()).unwrap().1.remove(0));
    let predictions = TableRef::computed(file);

    let open = |table: &TableRef| {
        let table = table.clone();
        host.call(Open { table }).unwrap().0
    };
    let info = open(&predictions);
    let kind = |name: &str| {
        let column = info.columns.iter().find(|column| column.name == name);
        column.unwrap().kind
    };
    assert_eq!(info.rows, 40);
    assert_eq!(kind("fold"), ColumnType::Category);
    assert_eq!(kind("predicted"), ColumnType::Number);
    assert_eq!(kind("code"), ColumnType::Category);
    assert_eq!(kind("day"), ColumnType::Datetime);

    let reads = host.reads.get();
    let close = "SELECT * FROM data WHERE ABS(actual - predicted) < 2 AND actual = 2 * x + 1";
    assert_eq!(open(&data).rows, 40);
    assert_eq!(open(&predictions.queried(close)).rows, 40);
    assert_eq!(host.reads.get(), reads, "neither table is read again");

    host.cancel.store(true, Ordering::Relaxed);
    assert_eq!(host.call(request).unwrap_err(), RequestError::Cancelled);
}

#[test]
fn a_notebook_names_its_file_and_counts_its_rows() {
    let host = TestHost::default();
    let (files, recipe) = linear_data(&host);
    let (_, files) = host.call(ExportNotebook { files, recipe }).unwrap();
    let notebook = String::from_utf8_lossy(&files[0]);
    assert!(notebook.contains(r#""DATA = \"file\"\n""#));
    assert!(notebook.contains("Tablab kept 30 of 40."));
}

/// `y` is whether `x` is over 49, `noise` tells nothing, and `rare` is nearly always missing.
fn threshold_table(host: &TestHost) -> (Vec<FileRef>, Recipe) {
    let row = |x: usize| {
        let rare = if x.is_multiple_of(10) {
            x.to_string()
        } else {
            String::new()
        };
        format!("{x},{},{rare},{}\n", x % 2, u8::from(x > 49))
    };
    let rows = String::from_iter((0..100).map(row));
    let recipe = Recipe {
        features: Some(vec!["x".into(), "rare".into()]),
        experiments: vec![Experiment::new("m", "y", Learner::Logistic)],
        ..Recipe::default()
    };
    (
        vec![host.add_file(format!("x,noise,rare,y\n{rows}"))],
        recipe,
    )
}

#[test]
fn a_part_is_sorted_by_value_and_then_cut() {
    let host = TestHost::default();
    let (files, recipe) = threshold_table(&host);
    let table = TableRef::cleaned(&files, &recipe);
    let run = Run {
        files: files.clone(),
        recipe,
    };
    let model = host.add_file(host.call(run).unwrap().1.remove(0));
    let scoring = ScoreFile {
        models: vec![model.clone()],
        files,
        options: DataOptions::default(),
        apply_filters: false,
        parquet: false,
    };
    let descending = |column| {
        Some(Sort {
            column,
            descending: true,
        })
    };
    for (sort, expected) in [
        (None, "id\n0\n1\n2\n"),
        (descending(0), "id\n99\n98\n97\n"),
        (descending(2), "id\n90\n80\n70\n"),
    ] {
        let mut part = TablePart::default();
        part.columns = vec![(0, "id".into())];
        part.sort = sort;
        part.limit = Some(3);
        let of_table = WriteCsvPart {
            table: table.clone(),
            part: part.clone(),
        };
        assert_eq!(host.call(of_table).unwrap().1, [expected.as_bytes()]);
        let scoring = scoring.clone();
        let of_scored = WriteScoredPart { scoring, part };
        assert_eq!(host.call(of_scored).unwrap().1, [expected.as_bytes()]);
    }
    let (info, _) = host.call(Describe { model }).unwrap();
    let is_blank = Vec::from_iter(info.inputs.iter().map(|input| input.typical.is_empty()));
    assert_eq!(is_blank, [false, true]);
}

#[test]
fn mutual_information_is_the_targets_entropy_for_a_copy_and_near_zero_for_noise() {
    let host = TestHost::default();
    let (files, mut recipe) = threshold_table(&host);
    let copy = Action::Derive {
        name: "copy".into(),
        sql: "IF(y = 1, 'a', 'b')".into(),
    };
    recipe.steps.push(copy.into());
    recipe.split.train = 1.0;
    let (found, _) = host.call(MutualInformation { files, recipe }).unwrap();
    // Miller's correction for two bins by two, on 100 rows.
    let chance = 1.0 / 200.0;
    assert_eq!((&*found[1].0, &*found[3].0), ("noise", "copy"));
    assert!((found[1].1 + chance).abs() < 1e-12);
    assert!((found[3].1 + chance - std::f64::consts::LN_2).abs() < 1e-12);
}
