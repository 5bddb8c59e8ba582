//! Waterfalls: from a base value to a result, one contribution at a time.

use plotters::style::text_anchor::HPos;
use tablab_format::figure::Figure;

use crate::axes::Axes;
use crate::legend;
use crate::scale::Scale;
use crate::scene::Scene;
use crate::text;

pub fn draw(scene: &mut Scene, figure: &Figure, base: f64, steps: &[(String, f64)]) {
    let theme = scene.theme;
    let up = theme.series(0);
    let down = theme.series(1);
    legend::draw(
        scene,
        [("raises it".to_owned(), up), ("lowers it".to_owned(), down)],
    );
    let running = steps.iter().scan(base, |level, (_, effect)| {
        *level += effect;
        Some(*level)
    });
    let levels: Vec<f64> = [base].into_iter().chain(running).collect();
    let result = levels.last().copied().unwrap_or(base);
    let names = steps.iter().map(|(name, _)| name.clone());
    let labels: Vec<String> = ["average row".to_owned()]
        .into_iter()
        .chain(names)
        .chain(["this row".to_owned()])
        .collect();
    let x = Scale::covering(&figure.x, levels.iter().copied());
    let y = Scale::of_levels(&figure.y.title, &labels);
    let axes = Axes::draw(scene, &x, &y, labels.len() as f64 * 26.0);

    scene.runs_down = true;
    let annotate = |scene: &mut Scene, (from, to): (f64, f64), row: f64, label: String| {
        let left = axes.x(from.min(to));
        let right = axes.x(from.max(to));
        let needed = text::width(&label) + 8.0;
        if right + needed < scene.width {
            scene.text(
                &label,
                (right + 7.0, axes.y(row)),
                HPos::Left,
                theme.foreground(),
            );
        } else if left - needed > axes.left {
            scene.text(
                &label,
                (left - 7.0, axes.y(row)),
                HPos::Right,
                theme.foreground(),
            );
        }
        let name = labels.get(row as usize).map_or("", String::as_str);
        scene.target(
            (axes.left, axes.y(row - 0.5)),
            (axes.right, axes.y(row + 0.5)),
            format!("{name}\n{label}"),
            (0, row as usize),
        );
    };
    for (row, &level) in levels.iter().enumerate() {
        scene.line(
            [
                axes.place((level, row as f64)),
                axes.place((level, row as f64 + 1.0)),
            ],
            1.0,
            theme.muted(),
        );
    }
    for (index, pair) in levels.windows(2).enumerate() {
        let row = index as f64 + 1.0;
        let effect = pair[1] - pair[0];
        let (colour, sign) = if effect >= 0.0 { (up, "+") } else { (down, "") };
        scene.rect(
            axes.place((pair[0], row - 0.34)),
            axes.place((pair[1], row + 0.34)),
            colour,
        );
        annotate(
            scene,
            (pair[0], pair[1]),
            row,
            format!("{sign}{}", text::number(effect)),
        );
    }
    for (level, row) in [(base, 0.0), (result, levels.len() as f64)] {
        scene.dot(axes.place((level, row)), 4.0, theme.foreground());
        annotate(scene, (level, level), row, text::number(level));
    }
}
