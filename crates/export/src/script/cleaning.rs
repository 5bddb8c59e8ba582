//! The parts of a script that type the columns and run the steps.

use tablab_format::expr::{Expr, Node, Op, ROW_NUMBER, Type};
use tablab_format::model::{DatePart, ResolvedStep};
use tablab_format::note::InputError;
use tablab_format::recipe::MissingMarks;
use tablab_format::schema::{ColumnSpec, ColumnType};

use super::CleaningStep;
use super::expression::{self, ScriptDialect, pandas_type};
use super::python::{comment, listing, quoted, quoted_all};

/// The dictionary `COLUMNS`. `markers` are for the columns that have none of their own.
pub fn columns<'a>(
    specs: impl Iterator<Item = &'a ColumnSpec>,
    markers: Option<&Vec<String>>,
) -> String {
    let entry = |spec: &ColumnSpec| {
        let mut arguments = vec![pandas_type(spec.kind.into()).to_owned()];
        let conventions = [
            ("decimal", serde_json::json!(spec.decimal)),
            ("date_order", serde_json::json!(spec.date_order)),
        ];
        let unusual = conventions
            .into_iter()
            .filter(|(_, value)| value.is_string() && value != ".");
        arguments.extend(unusual.map(|(key, value)| format!("{key}={value}")));
        if let Some(field) = spec.missing.as_ref().or(markers) {
            let marks = MissingMarks::from_field(Some(field));
            let usual = if marks.instead.is_none() {
                "*USUAL_MARKS, "
            } else {
                ""
            };
            let own = marks.instead.unwrap_or_default().iter().chain(marks.also);
            let own: String = own.map(|marker| quoted(marker.trim()) + ",").collect();
            arguments.push(format!("missing=({usual}{own})"));
        }
        format!(
            "    {}: Kind({}),\n",
            quoted(&spec.name),
            arguments.join(", ")
        )
    };
    format!("COLUMNS = {{\n{}}}\n", specs.map(entry).collect::<String>())
}

/// The step that derives a part of a datetime, under the feature's label.
pub fn date_part(column: &str, part: DatePart) -> ResolvedStep {
    let mut nodes = vec![Node::Column {
        name: column.to_owned(),
        kind: ColumnType::Datetime,
    }];
    nodes.extend(match part {
        DatePart::Hour => vec![Node::Call(Op::Hour, vec![0])],
        DatePart::Month => vec![Node::Call(Op::Month, vec![0])],
        DatePart::Year => vec![Node::Call(Op::Year, vec![0])],
        DatePart::Weekday => vec![
            Node::Text("EEEE".to_owned()),
            Node::Call(Op::FormatDatetime, vec![0, 1]),
        ],
    });
    ResolvedStep {
        derive: Some(part_name(column, Some(part))),
        sql: String::new(),
        expr: Expr { nodes },
    }
}

pub fn part_name(column: &str, part: Option<DatePart>) -> String {
    part.map_or_else(
        || column.to_owned(),
        |part| format!("{column} ({})", part.name()),
    )
}

/// The function `clean`.
pub fn function(steps: &[CleaningStep], dialect: ScriptDialect) -> Result<String, InputError> {
    let frame = if dialect == ScriptDialect::Pandas {
        "pd.DataFrame"
    } else {
        "DataFrame"
    };
    let lines: String = steps
        .iter()
        .map(|step| line(step, dialect))
        .collect::<Result<_, _>>()?;
    Ok(format!(
        "def clean(data: {frame}) -> {frame}:\n{lines}    return data\n"
    ))
}

fn line(step: &CleaningStep, dialect: ScriptDialect) -> Result<String, InputError> {
    let ResolvedStep { derive, sql, expr } = match (step, dialect) {
        (CleaningStep::Step(step), _) => step,
        (CleaningStep::Distinct, ScriptDialect::Pandas) => {
            return Ok("    data = data.drop_duplicates()\n".to_owned());
        }
        (CleaningStep::Distinct, ScriptDialect::Spark) => {
            return Ok("    data = data.distinct()\n".to_owned());
        }
        (CleaningStep::Drop(names), ScriptDialect::Pandas) => {
            return Ok(listing(
                "    data = data.drop(columns=[",
                &quoted_all(names),
                "], errors=\"ignore\")",
            ));
        }
        (CleaningStep::Drop(names), ScriptDialect::Spark) => {
            return Ok(listing("    data = data.drop(", &quoted_all(names), ")"));
        }
    };
    if dialect == ScriptDialect::Spark && expr.columns().contains(&ROW_NUMBER) {
        return Err(InputError::new(format!(
            "A Spark table's rows have no order, so `ROW_NUMBER()` in `{sql}` has no meaning \
             there. Use a column of the table, or export to scikit-learn."
        )));
    }
    // A derived boolean is a category of `true` and `false`, which a later filter may test.
    let code = expression::write(expr, dialect, |own| match (derive, own) {
        (Some(_), Type::Boolean) => Some(Op::ToText),
        (None, Type::Text) => Some(Op::ToBoolean),
        _ => None,
    })?;
    Ok(match (derive.as_deref().map(quoted), dialect) {
        (Some(name), ScriptDialect::Pandas) => {
            format!("{}    data[{name}] = {code}\n", comment(sql))
        }
        (None, ScriptDialect::Pandas) => format!("{}    data = data.loc[{code}]\n", comment(sql)),
        (Some(name), ScriptDialect::Spark) => format!(
            "    data = data.withColumn({name}, F.expr({}))\n",
            quoted(&code)
        ),
        (None, ScriptDialect::Spark) => format!("    data = data.filter({})\n", quoted(&code)),
    })
}
