//! Measurements and dates are numbers to a learner, in training and in scoring.

use tablab_format::scoring::Prediction;

use super::*;

/// The target is the value that `spell` writes, so a linear model gives each cell's reading.
fn quoted_file(spell: impl Fn(usize) -> (String, f64)) -> Vec<u8> {
    let line = |index: usize| {
        let (text, value) = spell(index * 37 % 200);
        format!("\"{}\",{value}\n", text.replace('"', "\"\""))
    };
    format!("x,y\n{}", String::from_iter((0..200).map(line))).into_bytes()
}

fn linear() -> Recipe {
    one(json!({ "learner": "linear" }))
}

fn predict(ran: &FinishedRun, cell: &str) -> Prediction {
    let record = Map::from_iter([("x".to_owned(), json!(cell))]);
    ran.scorer().score_records(&[record]).unwrap().remove(0)
}

#[track_caller]
fn assert_reads(spell: impl Fn(usize) -> (String, f64), cases: &[(&str, f64)]) {
    let ran = run(&quoted_file(spell), &linear());
    assert_eq!(ran.scorer().model().version, 1);
    for &(cell, expected) in cases {
        let predicted = predict(&ran, cell);
        let got = predicted.prediction.as_f64().unwrap();
        assert!((got - expected).abs() < 1e-6, "{cell} gave {got}");
        assert_eq!(predicted.note, "", "{cell}");
    }
}

#[test]
fn a_number_with_a_unit() {
    let engine = |at| (format!("{} CC", 900 + 7 * at), (900 + 7 * at) as f64);
    assert_reads(
        engine,
        &[("1248 CC", 1248.0), ("1248cc", 1248.0), ("999", 999.0)],
    );
    let weight = |at| (format!("{}.5kg", 40 + at), 40.5 + at as f64);
    assert_reads(weight, &[("72kg", 72.0), ("72.25 KG", 72.25)]);
    let area = |at| (format!("1,{at:03} m2"), 1000.0 + at as f64);
    assert_reads(area, &[("1,050 m2", 1050.0), ("990 m2", 990.0)]);
    let cold = |at| (format!("-{at},5 °C"), -0.5 - at as f64);
    assert_reads(cold, &[("-3,25 °C", -3.25)]);
}

#[test]
fn numbers_as_other_countries_write_them() {
    let dotted = |at: usize| match 800 + 7 * at {
        km @ ..1000 => (format!("{km} km"), km as f64),
        km => (format!("{}.{:03} km", km / 1000, km % 1000), km as f64),
    };
    assert_reads(dotted, &[("2.175 km", 2175.0), ("900 Km", 900.0)]);
    let spaced = |at| (format!("−{} 500,5 m", at + 1), -1500.5 - 1e3 * at as f64);
    assert_reads(spaced, &[("−72 500,25 m", -72_500.25)]);
    assert_reads(|at| (format!("Rs {at}"), at as f64), &[("Rs 72", 72.0)]);
    assert_reads(
        |at| (format!("{at} L/100km"), at as f64),
        &[("7.5 L/100km", 7.5)],
    );
    let grouped = run(
        &quoted_file(|at| (format!("1,{at:03} kg"), at as f64)),
        &linear(),
    );
    assert!(
        predict(&grouped, "72,5 kg")
            .note
            .starts_with("x is not written as in training")
    );
}

#[test]
fn several_units_are_converted() {
    let mass = |at| match at % 3 {
        0 => (format!("{} g", 5 * at), at as f64 / 200.0),
        _ => (format!("{at} kg"), at as f64),
    };
    assert_reads(mass, &[("500 g", 0.5), ("12 kg", 12.0)]);
    let price = |at| match at % 3 {
        0 => (format!("${at}"), at as f64),
        1 => (format!("${at}k"), 1e3 * at as f64),
        _ => (format!("$0.{at:03}M"), 1e3 * at as f64),
    };
    assert_reads(price, &[("$950", 950.0), ("$1.5k", 1500.0), ("$0.1M", 1e5)]);
    let years = |at| match at {
        1 => ("1 year".to_owned(), 1.0),
        _ => (format!("{at} years"), at as f64),
    };
    assert_reads(years, &[("1 year", 1.0), ("30 years", 30.0)]);
}

#[test]
fn a_sum_of_terms() {
    let flight = |at: usize| {
        let minutes = 5 + 5 * at;
        let text = match (minutes / 60, minutes % 60) {
            (0, rest) => format!("{rest}m"),
            (hours, 0) => format!("{hours}h"),
            (hours, rest) => format!("{hours}h {rest}m"),
        };
        (text, minutes as f64)
    };
    assert_reads(flight, &[("2h 50m", 170.0), ("19h", 1140.0), ("7m", 7.0)]);
    let height = |at| (format!("{}'{}\"", 4 + at / 12, at % 12), (48 + at) as f64);
    assert_reads(height, &[("5'10\"", 70.0)]);
}

#[test]
fn a_clock_time() {
    let of_day = |at| {
        (
            format!("{:02}:{:02}", at * 7 / 60, at * 7 % 60),
            (at * 7) as f64,
        )
    };
    assert_reads(of_day, &[("18:05", 1085.0), ("6:05:30", 365.5)]);
    let in_halves = |at: usize| {
        let minutes = at * 7;
        let half = if minutes < 720 { "AM" } else { "PM" };
        let hour = (minutes / 60 + 11) % 12 + 1;
        (format!("{hour}:{:02} {half}", minutes % 60), minutes as f64)
    };
    assert_reads(
        in_halves,
        &[("12:10 AM", 10.0), ("12:10 PM", 730.0), ("6:05 PM", 1085.0)],
    );
    let race = |at: usize| match 3000 + 7 * at {
        seconds @ ..3600 => (
            format!("{}:{:02}", seconds / 60, seconds % 60),
            seconds as f64,
        ),
        seconds => (
            format!("1:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
            seconds as f64,
        ),
    };
    assert_reads(race, &[("59:30", 3570.0), ("1:00:10", 3610.0)]);
    let short_race = |at: usize| match at {
        ..3 => (format!("1:0{at}:00"), (3600 + 60 * at) as f64),
        _ => (
            format!("{}:{:02}", 5 + at / 12, at % 12 * 5),
            (300 + 5 * at) as f64,
        ),
    };
    assert_reads(short_race, &[("20:00", 1200.0), ("1:01:30", 3690.0)]);
    let timedelta = |at: usize| (format!("{} days {:02}:00:00", at / 24, at % 24), at as f64);
    assert_reads(timedelta, &[("2 days 01:30:00", 49.5)]);
}

#[test]
fn a_month_or_a_quarter() {
    const NAMES: [&str; 12] = [
        "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
    ];
    let spellings: [fn(usize, usize) -> String; 7] = [
        |year, month| format!("{year}-{:02}", month + 1),
        |year, month| format!("{year} {}", NAMES[month]),
        |year, month| format!("{}-{:02}", NAMES[month], year % 100),
        |year, month| format!("{}/{year}", month + 1),
        |year, month| format!("{} {year}", NAMES[month]),
        |year, month| format!("{year}Q{}", month / 3 + 1),
        |year, month| format!("Q{} {year}", month / 3 + 1),
    ];
    for spell in spellings {
        let cell = |at: usize| (spell(1949 + at * 3 / 12, at * 3 % 12), (at * 3) as f64);
        let ran = run(&quoted_file(cell), &linear());
        let (later, expected) = cell(205);
        let got = predict(&ran, &later).prediction.as_f64().unwrap();
        assert!((got - expected).abs() < 0.1, "{later} gave {got}");
    }
}

#[test]
fn a_week() {
    let week = |at: usize| (format!("{}-W{:02}", 2003 + at / 52, at % 52 + 1), at as f64);
    let got = predict(&run(&quoted_file(week), &linear()), "2007-W02").prediction;
    assert!((got.as_f64().unwrap() - 209.0).abs() < 0.5, "{got}");
}

#[test]
fn another_unit_is_noted_and_never_misread() {
    let ran = run(&quoted_file(|at| (format!("{at} m"), at as f64)), &linear());
    for cell in ["5 mm", "5 km", "5 ft", "tall"] {
        let note = predict(&ran, cell).note;
        assert!(
            note.starts_with("x is not written as in training"),
            "{cell}: {note}"
        );
    }
    let note = predict(&ran, "5000 m").note;
    assert!(
        note.starts_with("x is far outside the training range"),
        "{note}"
    );
}

#[test]
fn codes_and_a_few_levels_stay_categories() {
    let spellings: [fn(usize) -> String; 8] = [
        |at| format!("{}A", at % 20 + 1),
        |at| format!("{}th St", at % 40 + 4),
        |at| format!("2023-{:02}", at % 12 + 1),
        |at| format!("{} months", 36 + 24 * (at % 2)),
        |at| format!("{}{}", at % 30 + 1, ["A", "B", "C", "D"][at % 4]),
        |at| format!("{:03}AB", at % 40),
        |at| format!("{}-{:02}", 1980 + at % 40, (81 + at % 40) % 100),
        |at| format!("{}:00", at % 24),
    ];
    for spell in spellings {
        let ran = run(&quoted_file(|at| (spell(at), at as f64)), &linear());
        let model = ran.scorer().model().clone();
        assert!(model.features[0].encoding.is_category(), "{}", spell(7));
    }
}

#[test]
fn the_fix_keeps_a_measurement_a_category() {
    let file = quoted_file(|at| (format!("{} kg", at % 40), at as f64));
    let mut recipe = linear();
    let note = note(&file, &recipe, "measurement").unwrap();
    assert!(note.message.contains("a number of `kg`"), "{note}");
    note.fix.unwrap().apply(&mut recipe, &[]);
    assert!(
        run(&file, &recipe).scorer().model().features[0]
            .encoding
            .is_category()
    );
}

#[test]
fn a_target_of_measurements_can_be_a_quantity() {
    let rows = records(
        200,
        |index, _| json!({ "x": index % 50, "y": format!("{}kg", 40 + index % 50) }),
    );
    let file = csv(&rows);
    let mut recipe = one(json!({ "learner": "logistic" }));
    let note = note(&file, &recipe, "maybe_quantity").unwrap();
    note.fix.unwrap().apply(&mut recipe, &["m".to_owned()]);
    let got = predict(&run(&file, &recipe), "32")
        .prediction
        .as_f64()
        .unwrap();
    assert!((got - 72.0).abs() < 1e-6, "{got}");
}

#[test]
fn dependence_on_a_measurement_is_drawn_by_its_value() {
    let ran = run(
        &quoted_file(|at| (format!("{at} kg"), 2.0 * at as f64)),
        &linear(),
    );
    let (grid, means) = dependence_on_x(&ran);
    for (x, y) in grid.iter().zip(&means) {
        assert!((2.0 * x - y).abs() < 1e-6);
    }
}

fn days(count: usize, y: impl Fn(usize, f64) -> f64) -> Vec<u8> {
    let date = |day: usize| tablab_table::format_datetime((19_358 + day as i64) * 86_400_000_000);
    csv(&records(
        count,
        |day, [noise, ..]| json!({ "x": date(day), "y": y(day, noise) }),
    ))
}

#[test]
fn a_date_carries_its_trend() {
    // A penalty must not share the trend out with the month, which falls back in January.
    let recipe = one(json!({ "learner": "linear", "params": { "penalty": 0.01 } }));
    let ran = run(&days(365, |day, noise| day as f64 + 20.0 * noise), &recipe);
    let next = predict(&ran, "2024-01-01");
    assert!(
        (next.prediction.as_f64().unwrap() - 375.0).abs() < 8.0,
        "{next:?}"
    );
    assert_eq!(next.note, "");
    assert_eq!(
        predict(&ran, "2030-01-01").note,
        "x is far outside the dates in training"
    );
    assert_eq!(predict(&ran, "").note, "x is missing");
    assert_eq!(ran.first().features, ["x"]);
    let ExplanationResult::Importance { columns, .. } =
        explained(&ran, &ExplanationRequest::Importance)
    else {
        panic!("another kind of answer")
    };
    assert_eq!(
        Vec::from_iter(columns.iter().map(|each| &each.column)),
        ["x"]
    );
}

#[test]
fn a_few_days_or_minutes_carry_their_trend_too() {
    for seconds in [3600, 20] {
        let time = |step: usize| {
            tablab_table::format_datetime((1_700_000_000 + seconds * step as i64) * 1_000_000)
        };
        let rows = records(160, |step, _| json!({ "x": time(step), "y": step }));
        let got = predict(&run(&csv(&rows), &linear()), &time(190))
            .prediction
            .as_f64()
            .unwrap();
        assert!((got - 190.0).abs() < 1e-3, "{got}");
    }
}

#[test]
fn trees_follow_a_short_trend_and_keep_the_seasons_of_a_year() {
    let forest = one(json!({ "learner": "forest", "params": { "feature_fraction": 1 } }));
    let ran = run(&days(28, |day, _| day as f64), &forest);
    assert!(ran.first().test[&tablab_format::metric::Metric::R2] > 0.7);
    let summer = |day: usize, noise| 20.0 * f64::from((151..243).contains(&day)) + 5.0 + noise;
    let ran = run(&days(365, summer), &forest);
    assert!(predict(&ran, "2024-07-15").prediction.as_f64().unwrap() > 20.0);
}

#[test]
fn each_learner_takes_a_date_in_its_own_way_within_one_recipe() {
    let file = days(365, |day, noise| day as f64 + noise);
    let experiments = [
        json!({ "name": "a", "learner": "forest" }),
        json!({ "name": "b", "learner": "linear" }),
    ];
    let together = run(&file, &recipe(json!({ "experiments": experiments })));
    let alone = experiments.map(|experiment| run(&file, &one(experiment)).models.remove(0));
    assert_eq!(together.models, alone);
}
