//! The steps that forms have made: their words, their names, and the two steps of a renaming.

use tablab_format::recipe::preprocess::Interactions;
use tablab_format::recipe::{Action, Recipe, Step};

use crate::bins::Bins;
use crate::columns::unused_name;
use crate::formula::{Formula, Group};
use crate::recode::Recode;
use crate::sql_text::quote_identifier;

/// What a form knows of the SQL that it wrote.
struct Derivation {
    columns: Vec<String>,
    default_name: String,
    words: String,
}

fn derivation(sql: &str) -> Option<Derivation> {
    if let Some(formula) = Formula::from_sql(sql) {
        return Some(Derivation {
            columns: formula.columns(),
            default_name: formula.default_name(),
            words: formula.words(),
        });
    }
    if let Some(Bins { column, edges }) = Bins::from_sql(sql) {
        return Some(Derivation {
            default_name: format!("{column}_bin"),
            words: format!("{column} in {} bins", edges.len() + 1),
            columns: vec![column],
        });
    }
    let Recode { column, others, .. } = Recode::from_sql(sql)?;
    Some(Derivation {
        words: match others {
            Some(merged) => format!("the levels of {column}, with the rare ones as “{merged}”"),
            None => format!("the levels of {column}, recoded"),
        },
        default_name: column.clone(),
        columns: vec![column],
    })
}

/// A step that a form made, in words.
pub fn words(action: &Action) -> Option<String> {
    let Action::Derive { name, sql } = action else {
        return None;
    };
    Some(format!("{name}: {}", derivation(sql)?.words))
}

/// In its form's words if it has a form, and else with its SQL.
pub fn describe(action: &Action) -> String {
    let plain = words(action).map(|words| tablab_charts::text::without_backticks(&words));
    plain.unwrap_or_else(|| tablab_charts::text::action(action))
}

/// The name that a form gives its column. Only a fill or a recoding replaces its own.
pub fn default_name(sql: &str, taken: &[String]) -> Option<String> {
    let Derivation {
        columns,
        default_name,
        ..
    } = derivation(sql)?;
    Some(match columns.contains(&default_name) {
        true => default_name,
        false => unused_name(&default_name, taken),
    })
}

/// Changes a derived column's SQL. Its name follows, unless the user has chosen one.
pub fn set_sql(action: &mut Action, new: String, taken: &[String]) {
    if let Action::Derive { name, sql } = action {
        if default_name(sql, taken).as_ref() == Some(name)
            && let Some(new_name) = default_name(&new, taken)
        {
            *name = new_name;
        }
        *sql = new;
    }
}

/// Adds a copy under the new name and drops the old, and has the rest of the recipe follow.
pub fn rename(recipe: &mut Recipe, old: &str, new: &str) {
    let copy = Action::Derive {
        name: new.to_owned(),
        sql: quote_identifier(old),
    };
    let drop = drop_after(&copy);
    recipe.steps.push(copy.into());
    recipe.steps.extend(drop.map(Step::from));
    follow_rename(recipe, old, new);
}

fn follow_rename(recipe: &mut Recipe, old: &str, new: &str) {
    let follow = |name: &mut String| {
        if name == old {
            new.clone_into(name);
        }
    };
    recipe.features.iter_mut().flatten().for_each(follow);
    recipe.split.time.iter_mut().for_each(follow);
    recipe
        .split
        .edit(|keys| keys.group.iter_mut().for_each(follow));
    for view in &mut recipe.views {
        let channels = [&mut view.x, &mut view.y, &mut view.colour, &mut view.size];
        channels.into_iter().flatten().for_each(follow);
        let quoted = quote_identifier(old);
        view.sql = view.sql.replace(&quoted, &quote_identifier(new));
    }
    for experiment in &mut recipe.experiments {
        follow(&mut experiment.target);
        experiment.features.iter_mut().flatten().for_each(follow);
        if let Some(Interactions::Pairs(mut pairs)) = experiment.interactions() {
            pairs.iter_mut().flatten().for_each(follow);
            experiment.set_interactions(Some(&Interactions::Pairs(pairs)));
        }
        let mut texts = experiment.text_columns();
        if !texts.is_empty() {
            texts.iter_mut().for_each(follow);
            experiment.set_text_columns(&texts);
        }
        if let Some(level) = experiment.reference_levels().get(old) {
            experiment.set_reference_level(old, None);
            experiment.set_reference_level(new, Some(level));
        }
        if experiment.compare_with() == Some(old) {
            experiment.set_compare_with(Some(new));
        }
    }
}

/// The second step of a renaming. A name that differs only in case has replaced the old already.
fn drop_after(copy: &Action) -> Option<Action> {
    let Action::Derive { name, sql } = copy else {
        return None;
    };
    let formula = Formula::from_sql(sql).filter(|own| own.template.group == Group::Copy)?;
    let mut old = formula.columns();
    old.retain(|old| old.to_lowercase() != name.trim().to_lowercase());
    Some(Action::Drop(old))
}

/// Whether this step and the next are one renaming.
pub fn is_rename(steps: &[Step], index: usize) -> bool {
    let drop = steps.get(index).and_then(|step| drop_after(&step.action));
    drop.is_some() && drop.as_ref() == steps.get(index + 1).map(|step| &step.action)
}

/// Replaces a step. The second step of a renaming follows the first.
pub fn replace(steps: &mut [Step], index: usize, step: Step) {
    if is_rename(steps, index) {
        steps[index + 1].off = step.off;
        if let Some(drop) = drop_after(&step.action) {
            steps[index + 1].action = drop;
        }
    }
    if let Some(slot) = steps.get_mut(index) {
        *slot = step;
    }
}

/// Removes a step, or both steps of a renaming.
pub fn remove(steps: &mut Vec<Step>, index: usize) {
    let end = index + 1 + usize::from(is_rename(steps, index));
    if end <= steps.len() {
        steps.drain(index..end);
    }
}

/// The one other column that a form made `column` from, and whether it took a logarithm.
pub fn source_of(steps: &[Step], column: &str) -> Option<(String, bool)> {
    let mut active = steps.iter().rev().filter(|step| !step.off);
    let sql = active.find_map(|step| match &step.action {
        Action::Derive { name, sql } if name.trim() == column => Some(sql),
        _ => None,
    })?;
    let [source] = &derivation(sql)?.columns[..] else {
        return None;
    };
    let is_logarithm = Formula::from_sql(sql).is_some_and(|formula| formula.is_logarithm());
    (source != column).then(|| (source.clone(), is_logarithm))
}

/// Those of `features` that forms made from the target, or made the target from.
pub fn related_to(steps: &[Step], target: &str, mut features: Vec<String>) -> Vec<String> {
    let ancestors = |column: &str| {
        let parent = |column: &String| Some(source_of(steps, column)?.0);
        let line = std::iter::successors(Some(column.to_owned()), parent);
        // Two columns can each have been made from the other.
        Vec::from_iter(line.take(steps.len() + 1))
    };
    let of_target = ancestors(target);
    features
        .retain(|name| of_target.contains(name) || ancestors(name).iter().any(|own| own == target));
    features
}
