//! Leaving a model's weakest columns out.

use tablab_format::explain::PermutationImportance;
use tablab_format::recipe::Recipe;
use tablab_format::short_sort::ShortSort;

/// The columns, from the one whose shuffling moves the score least. An importance far below 0 is of
/// a column that the model leans on and that a few held-out rows belie, so it does not come first.
pub fn weakest_first(columns: &[PermutationImportance]) -> Vec<String> {
    let mut columns = Vec::from_iter(columns);
    // The bits of a number that is not negative rise with it.
    columns.sort_short_by_key(|own| own.mean.hypot(own.spread).to_bits());
    columns.iter().map(|own| own.column.clone()).collect()
}

/// Takes `dropped` from the features of every model of `target`, so that they can still be
/// compared. `features` stand in where the recipe names none.
pub fn leave_out(recipe: &mut Recipe, target: &str, features: &[String], dropped: &[String]) {
    let is_dropped = |name: &String| dropped.iter().any(|own| own.eq_ignore_ascii_case(name));
    let without = |features: &[String]| {
        let kept = features.iter().filter(|name| !is_dropped(name));
        Some(Vec::from_iter(kept.cloned()))
    };
    let shared = without(recipe.features.as_deref().unwrap_or(features));
    let mut sharing = recipe
        .experiments
        .iter()
        .filter(|own| own.features.is_none());
    let is_one_target = sharing.all(|own| own.target == target);

    for experiment in &mut recipe.experiments {
        match &experiment.features {
            _ if experiment.target != target => {}
            Some(own) => experiment.features = without(own),
            None if is_one_target => recipe.features.clone_from(&shared),
            None => experiment.features.clone_from(&shared),
        }
    }
}

#[cfg(test)]
mod tests {
    use tablab_format::learner::Learner;
    use tablab_format::recipe::Experiment;

    use super::*;

    #[test]
    fn an_unused_column_is_weaker_than_one_that_chance_puts_below_zero() {
        let importance = |(column, mean, spread): (&str, f64, f64)| PermutationImportance {
            column: column.into(),
            mean,
            spread,
        };
        let columns = [
            ("size", 9.0, 1.0),
            ("unused", 0.0, 0.0),
            ("cellar", -2.0, 1.0),
        ];
        assert_eq!(
            weakest_first(&columns.map(importance)),
            ["unused", "cellar", "size"]
        );
    }

    #[test]
    fn models_of_another_target_keep_their_features() {
        let names = |names: &[&str]| Vec::from_iter(names.iter().map(|&own| own.to_owned()));
        let mut recipe = Recipe::default();
        recipe
            .experiments
            .push(Experiment::new("m", "y", Learner::Tree));
        let mut alone = recipe.clone();
        leave_out(&mut alone, "y", &names(&["a", "b"]), &names(&["b"]));
        assert_eq!(alone.features, Some(names(&["a"])));

        recipe
            .experiments
            .push(Experiment::new("n", "a", Learner::Tree));
        leave_out(&mut recipe, "y", &names(&["a", "b"]), &names(&["b"]));
        assert_eq!(recipe.features, None);
        assert_eq!(recipe.experiments[0].features, Some(names(&["a"])));
        assert_eq!(recipe.experiments[1].features, None);
    }
}
