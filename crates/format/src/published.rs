//! The files that are made from these types: the JSON Schemas and the tables of parameters in the
//! manual. The tests fail when one is out of date, and `UPDATE_EXPECT=1 cargo test -p
//! tablab-format` rewrites it.

use std::fmt::Write;

use expect_test::expect_file;
use serde_json::{Map, Value, json};

use crate::learner::{Domain, Learner, MAX_MEMBERS, MemberParam, Param, ParamDefault};
use crate::model::{self, Model};
use crate::recipe::{self, Recipe, Task, preprocess};

fn document_schema(mut schema: Value, kind: &str, version: u32) -> String {
    schema["title"] = json!(format!("Tablab {kind}"));
    schema["properties"]["format"] = json!({ "const": format!("tablab-{kind}") });
    schema["properties"]["version"] =
        json!({ "type": "integer", "minimum": 1, "maximum": version });
    serde_json::to_string_pretty(&schema).unwrap() + "\n"
}

fn param_schema(param: &Param) -> (String, Value) {
    let mut one = match param.domain {
        Domain::Whole { min, max } => json!({ "type": "integer", "minimum": min, "maximum": max }),
        Domain::Real { min, max } => json!({ "type": "number", "minimum": min, "maximum": max }),
        Domain::Positive { max } => {
            json!({ "type": "number", "exclusiveMinimum": 0, "maximum": max })
        }
        Domain::Choice(choices) => json!({ "enum": choices }),
    };
    if param.check(&json!(true)).is_ok() {
        one["type"] = json!([one["type"], "boolean"]);
    }
    let swept = json!({ "type": "array", "minItems": 1, "items": one });
    (
        param.name.to_owned(),
        json!({ "description": param.help, "anyOf": [one, swept] }),
    )
}

fn member_schema(param: MemberParam) -> (String, Value) {
    let learner = json!({ "$ref": "#/$defs/Learner" });
    let with_params = json!({
        "type": "object",
        "properties": { "learner": learner, "params": { "type": "object" } },
        "required": ["learner"],
        "additionalProperties": false,
    });
    let mut schema = json!({ "anyOf": [learner, with_params] });
    if param.is_list {
        schema =
            json!({ "type": "array", "minItems": 1, "maxItems": MAX_MEMBERS, "items": schema });
    }
    schema["description"] = json!(param.help);
    (param.name.to_owned(), schema)
}

#[test]
fn the_recipe_schema_is_current() {
    let mut schema = schemars::schema_for!(Recipe).to_value();
    schema["required"] = json!(["format", "version"]);
    let experiment = &mut schema["$defs"]["Experiment"];
    experiment["properties"]["positive"]["type"] = json!(["string", "number", "boolean", "null"]);
    let mut keys = Map::from_iter(preprocess::PARAMS.iter().map(param_schema));
    for (key, help) in preprocess::SWITCHES {
        let switch = json!({ "type": ["boolean", "array"], "items": { "type": "boolean" } });
        keys.insert(key.to_owned(), switch);
        keys[key]["description"] = json!(help);
    }
    let pair =
        json!({ "type": "array", "items": { "type": "string" }, "minItems": 2, "maxItems": 2 });
    keys.insert(
        preprocess::INTERACTIONS.to_owned(),
        json!({ "anyOf": [{ "const": "all" }, { "type": "array", "items": pair }] }),
    );
    keys.insert(
        preprocess::TEXT.to_owned(),
        json!({
            "type": ["array", "string"],
            "items": { "type": "string" },
            "description": "The columns that are read as words.",
        }),
    );
    experiment["properties"]["preprocess"]["properties"] = keys.into();
    experiment["properties"]["preprocess"]["additionalProperties"] = json!(false);
    experiment["allOf"] = Value::from_iter(Learner::ALL.map(|learner| {
        let mut params = Map::from_iter(learner.params().iter().map(param_schema));
        params.extend(learner.member_param().map(member_schema));
        let params = json!({ "properties": params, "additionalProperties": false });
        json!({
            "if": { "properties": { "learner": { "const": learner } } },
            "then": { "properties": { "params": params } },
        })
    }));
    let view = &mut schema["$defs"]["View"]["properties"];
    view["color"] = view["colour"].clone();
    expect_file!["../../../web/static/schemas/recipe.schema.json"].assert_eq(&document_schema(
        schema,
        "recipe",
        recipe::VERSION,
    ));
}

#[test]
fn the_model_schema_is_current() {
    let schema = schemars::schema_for!(Model).to_value();
    expect_file!["../../../web/static/schemas/model.schema.json"].assert_eq(&document_schema(
        schema,
        "model",
        model::NEWEST_VERSION,
    ));
}

fn param_row(
    Param {
        name,
        domain,
        default,
        help,
    }: &Param,
) -> String {
    let number = |x: f64| {
        if x != 0.0 && !(1e-3..1e6).contains(&x) {
            format!("{x:e}")
        } else {
            x.to_string()
        }
    };
    let values = match *domain {
        Domain::Whole { min, max } => format!("whole, {min} to {}", number(max as f64)),
        Domain::Real { min, max } => format!("{min} to {}", number(max)),
        Domain::Positive { max } => format!("above 0, up to {}", number(max)),
        Domain::Choice(choices) => choices.join(", "),
    };
    let default = match *default {
        ParamDefault::Number(value) => number(value),
        ParamDefault::Choice(words) | ParamDefault::Auto(words) => words.to_owned(),
    };
    format!("| `{name}` | {default} | {values} | {help} |\n")
}

fn member_row(param: MemberParam) -> String {
    let values = if param.is_list {
        format!("a list of 1 to {MAX_MEMBERS} members")
    } else {
        "one member".to_owned()
    };
    let MemberParam {
        name,
        default,
        help,
        ..
    } = param;
    format!("| `{name}` | {default} | {values} | {help} |\n")
}

#[test]
fn the_manual_lists_the_current_parameters() {
    const MARKS: [&str; 2] = [
        "<!-- Generated from crates/format/src/learner/entries.rs -->\n",
        "<!-- End of generated text -->",
    ];
    let manual = expect_file!["../../../docs/learners.md"];
    let written = manual.data();
    let mut text = written[..written.find(MARKS[0]).unwrap()].to_owned() + MARKS[0];
    for learner in Learner::ALL {
        let targets = match [Task::Classification, Task::Regression].map(|task| learner.suits(task))
        {
            [true, true] => "classes and numbers",
            [true, false] => "classes",
            [false, true] => "numbers",
            [false, false] => "a table with no target",
        };
        writeln!(
            text,
            "\n### `{}`: {}\n\n{} For {targets}.\n",
            learner.name(),
            learner.title(),
            learner.summary()
        )
        .unwrap();
        writeln!(text, "{}", learner.objective()).unwrap();
        if learner.param_names().next().is_some() {
            text += "\n| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n";
        }
        text.extend(learner.member_param().map(member_row));
        text.extend(learner.params().iter().map(param_row));
    }
    manual.assert_eq(&format!(
        "{text}\n{}",
        &written[written.find(MARKS[1]).unwrap()..]
    ));
}
