//! A regression's errors, a dot for each row.

use tablab_charts::text;
use tablab_engine::HeldOutTable;
use tablab_format::figure::{Axis, Figure, Mark, Plot, Series};

use super::SelectedRows;

const MAX_DOTS: usize = 2000;
/// A sample would lose the very rows that the user looks for.
const WORST_KEPT: usize = 20;

/// The table comes worst first, so even steps through it keep the errors' distribution.
fn drawn_rows(held_out: &HeldOutTable) -> Vec<usize> {
    let rows = held_out.table.rows();
    if rows <= MAX_DOTS {
        return (0..rows).collect();
    }
    let step = (rows - WORST_KEPT) as f64 / (MAX_DOTS - WORST_KEPT) as f64;
    let sampled = (0..MAX_DOTS - WORST_KEPT).map(|dot| WORST_KEPT + (dot as f64 * step) as usize);
    (0..WORST_KEPT).chain(sampled).collect()
}

fn scatter(
    held_out: &HeldOutTable,
    [title, x, y]: [&str; 3],
    height: &dyn Fn(usize) -> f64,
    perfect: fn(f64) -> f64,
) -> Figure {
    let rows = drawn_rows(held_out);
    let dot = |&row: &usize| (held_out.predicted[row], height(row));
    let dots: Vec<(f64, f64)> = rows.iter().map(dot).collect();
    let low = dots.iter().map(|dot| dot.0).fold(f64::MAX, f64::min);
    let high = dots.iter().map(|dot| dot.0).fold(f64::MIN, f64::max);
    let guide = [low, high].map(|x| (x, perfect(x)));
    let plot = Plot::points(vec![
        Series::new("", Mark::Dots, dots),
        Series::new("perfect", Mark::Guide, guide.into()),
    ]);
    let all = text::counted(held_out.table.rows(), "row");
    let caption = match rows.len() < held_out.table.rows() {
        true => format!("The {WORST_KEPT} worst of {all}, and a sample of the rest."),
        false => format!("{all}."),
    };
    Figure::new(title, Axis::titled(x), Axis::titled(y), plot).captioned(caption)
}

pub fn actual(held_out: &HeldOutTable, target: &str) -> Figure {
    let x = format!("predicted {target}");
    let y = format!("actual {target}");
    let titles = ["Actual against predicted", &x, &y];
    scatter(held_out, titles, &|row| held_out.actual[row], |x| x)
}

pub fn residuals(held_out: &HeldOutTable, target: &str) -> Figure {
    let x = format!("predicted {target}");
    let titles = ["Held-out residuals", &x, "actual − predicted"];
    scatter(held_out, titles, &|row| held_out.error(row), |_| 0.0)
}

pub fn dot(held_out: &HeldOutTable, index: usize) -> Option<SelectedRows> {
    let row = *drawn_rows(held_out).get(index)?;
    let description = format!(
        "Actually {}, predicted {}",
        text::number(held_out.actual[row]),
        text::number(held_out.predicted[row])
    );
    // Whole-numbered data puts many rows under one dot.
    let place = |row: usize| (held_out.actual[row], held_out.predicted[row]);
    let mut rows = held_out.all_rows();
    rows.retain(|&other| place(other as usize) == place(row));
    Some(SelectedRows { rows, description })
}
