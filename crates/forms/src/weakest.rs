//! Leaving a model's weakest columns out.

use tablab_format::recipe::Recipe;
use tablab_format::report::ExperimentReport;

/// Takes `dropped` from the features of every model of this one's target, so that they can still be
/// compared. Models of other targets keep theirs.
pub fn leave_out(recipe: &mut Recipe, report: &ExperimentReport, dropped: &[String]) {
    let is_dropped = |name: &String| dropped.iter().any(|own| own.eq_ignore_ascii_case(name));
    let without = |features: &[String]| {
        let kept = features.iter().filter(|name| !is_dropped(name));
        Some(Vec::from_iter(kept.cloned()))
    };
    let shared = without(recipe.features.as_ref().unwrap_or(&report.features));
    let mut sharing = recipe
        .experiments
        .iter()
        .filter(|own| own.features.is_none());
    let is_one_target = sharing.all(|own| own.target == report.target);

    for experiment in &mut recipe.experiments {
        match &experiment.features {
            _ if experiment.target != report.target => {}
            Some(own) => experiment.features = without(own),
            None if is_one_target => recipe.features.clone_from(&shared),
            None => experiment.features.clone_from(&shared),
        }
    }
}
