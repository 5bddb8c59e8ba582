//! The OpenAPI description, with a route and a record's schema for each model.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};
use tablab_format::schema::ColumnType;
use tablab_format::scoring::{InputInfo, ModelInfo};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub fn describe(models: &[ModelInfo], has_token: bool) -> Value {
    let get = |summary: &str| {
        let content = json_of(json!({ "type": "object" }));
        json!({ "get": { "summary": summary, "responses": responses(summary, content) } })
    };
    let mut paths = json!({
        "/health": get("That the server is up"),
        "/models": get("Every model, with its columns"),
        "/openapi.json": get("This description"),
    });
    paths["/health"]["get"]["security"] = json!([]);
    for info in models {
        let path = format!("/models/{}", utf8_percent_encode(&info.name, IN_PATH));
        paths[&path] = get("The model, with its columns");
        paths[path + "/score"] = scoring(info);
        if models.len() == 1 {
            paths["/score"] = scoring(info);
        }
    }
    json!({
        "openapi": "3.1.0",
        "info": { "title": "Tablab", "version": env!("CARGO_PKG_VERSION") },
        "security": if has_token { json!([{ "token": [] }]) } else { json!([]) },
        "components": { "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
        "paths": paths,
    })
}

fn json_of(schema: Value) -> Value {
    json!({ "application/json": { "schema": schema } })
}

fn json_or_csv(schema: Value) -> Value {
    let csv = json!({ "schema": { "type": "string" } });
    json!({ "application/json": { "schema": schema }, "text/csv": csv })
}

fn object(properties: Value) -> Value {
    let required: Vec<&String> = properties
        .as_object()
        .into_iter()
        .flat_map(Map::keys)
        .collect();
    json!({ "type": "object", "required": required, "properties": properties })
}

fn responses(description: &str, content: Value) -> Value {
    let error = json_of(object(json!({ "error": { "type": "string" } })));
    json!({
        "200": { "description": description, "content": content },
        "default": { "description": "What was wrong", "content": error },
    })
}

fn scoring(info: &ModelInfo) -> Value {
    let record = object(
        info.inputs
            .iter()
            .map(|input| (input.name.clone(), column(input)))
            .collect(),
    );
    let records = json!({ "type": "array", "items": record });
    let number = json!({ "type": "number" });
    let label = if info.classes.is_empty() {
        number.clone()
    } else {
        json!({ "enum": info.classes })
    };
    let probability = |class: &String| (class.clone(), number.clone());
    let mut prediction = object(json!({
        "prediction": label,
        "probabilities": object(info.classes.iter().map(probability).collect()),
        "note": { "type": "string" },
    }));
    let numbers = json!({ "type": "array", "items": number });
    let capabilities = info.learner.capabilities();
    if capabilities.has_inference {
        let kinds = json!({ "confidence": numbers, "prediction": numbers });
        prediction["properties"]["interval"] = json!({ "type": "object", "properties": kinds });
    } else if capabilities.finds_clusters {
        // A clustering by distance gives none.
        prediction["properties"]["probabilities"]["required"] = json!([]);
    } else if !capabilities.needs_target {
        prediction["properties"]["components"] = numbers;
    }
    let response = object(json!({
        "model": { "type": "string" },
        "predictions": { "type": "array", "items": prediction },
    }));
    let body = json!({ "anyOf": [record, records, object(json!({ "records": records }))] });
    let option = |name: &str, description: &str| {
        let schema = json!({ "type": "boolean" });
        json!({ "name": name, "in": "query", "description": description, "schema": schema })
    };
    json!({ "post": {
        "summary": format!("Predict {}", info.target),
        "parameters": [
            option("apply_filters", "For CSV: drop the rows that training would have dropped"),
            option("raw", "For CSV: leave formulas without a leading quote"),
        ],
        "requestBody": {
            "required": true,
            "content": json_or_csv(body),
        },
        "responses": responses("A prediction for each row, in order", json_or_csv(response)),
    }})
}

fn column(input: &InputInfo) -> Value {
    match input.kind {
        ColumnType::Number => {
            json!({ "type": ["number", "null"], "examples": [input.typical.parse::<f64>().ok()] })
        }
        ColumnType::Category => json!({ "type": ["string", "null"], "examples": input.levels }),
        ColumnType::Datetime => json!({ "type": ["string", "null"], "examples": [input.typical] }),
    }
}
