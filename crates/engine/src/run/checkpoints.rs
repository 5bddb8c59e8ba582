//! An experiment's results at each lower effort, so that its run can be stopped and still give one.
//!
//! The folds keep each member's fit, so a higher effort fits only the members that it adds.

use tablab_format::recipe::Experiment;
use tablab_learn::progress::Progress;

use super::refit::search_and_refit;
use super::task_data::TaskData;
use crate::control::{Control, Event};
use crate::plan::ExperimentPlan;

/// Sends each as [`Event::Finished`]. Returns the share of `progress` that is left.
pub fn send_lower_efforts(
    data: &TaskData,
    plans: &[ExperimentPlan],
    control: &Control,
    progress: &Progress,
) -> f64 {
    let split = data.recipe.split.keys();
    let is_resampled = split.repeats.is_some_and(|n| n > 1) || split.bootstrap.is_some();
    let effort = match plans {
        [plan] if !is_resampled && !data.task.partition.is_leave_one_out() => {
            plan.experiment.effort()
        }
        _ => None,
    };
    let Some(effort) = effort else {
        return 1.0;
    };
    let share = 1.0 / f64::from(effort);
    for lower in 1..effort {
        let mut experiment: Experiment = plans[0].experiment.clone();
        experiment.set_effort(lower);
        let Ok(plan) = ExperimentPlan::new(data.task, data.recipe, &experiment) else {
            continue;
        };
        // The full effort reports any error.
        let send = |_: &ExperimentPlan, result| {
            if let Ok(result) = result {
                (control.on_event)(Event::Finished(Box::new(result)));
            }
        };
        search_and_refit(data, &[plan], control, &progress.subtask(share), &send);
    }
    share
}
