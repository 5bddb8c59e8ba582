//! The columns that scored files and held-out predictions have in common.

use tablab_learn::dataset::Predictions;
use tablab_learn::metrics::Evaluator;
use tablab_table::{Column, Table};

pub type NamedColumn = (String, Column);

pub fn predicted_labels<'a>(
    predictions: &'a Predictions,
    classes: &'a [String],
    evaluator: Evaluator,
) -> impl Iterator<Item = &'a String> {
    let label = move |row| &classes[evaluator.predict_class(row)];
    predictions.rows().map(label)
}

/// `p_CLASS` for each class.
pub fn probability_columns(predictions: &Predictions, classes: &[String]) -> Vec<NamedColumn> {
    let column = |(index, class): (usize, &String)| {
        let probabilities = predictions.column(index).map(Some);
        (format!("p_{class}"), Column::from_numbers(probabilities))
    };
    classes.iter().enumerate().map(column).collect()
}

/// The input's columns. One that has the name of an `added` column gives way, with `input_` in
/// front.
pub fn input_columns(input: &Table, added: &[NamedColumn]) -> Vec<NamedColumn> {
    let is_added = |name: &String| added.iter().any(|(taken, _)| taken == name);
    let mut names = input.names().to_vec();
    for index in 0..names.len() {
        if is_added(&names[index]) {
            let mut free = format!("input_{}", names[index]);
            while names.contains(&free) || is_added(&free) {
                free.insert_str(0, "input_");
            }
            names[index] = free;
        }
    }
    let columns = input.columns().iter().cloned();
    names.into_iter().zip(columns).collect()
}
