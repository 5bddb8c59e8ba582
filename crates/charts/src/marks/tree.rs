//! A decision tree, from left to right, so that a deeper tree grows down the page and its splits
//! stay readable.

use plotters::style::text_anchor::HPos;
use tablab_format::explain::TreeNode;

use crate::scene::Scene;
use crate::text;
use crate::theme::blend;

const WIDTH: f64 = 190.0;
const HEIGHT: f64 = 42.0;
const GAP: f64 = 44.0;

pub fn draw(scene: &mut Scene, nodes: &[TreeNode]) {
    if !nodes.is_empty() {
        branch(scene, nodes, 0, 2.0);
    }
}

/// Draws the node and all below it, and returns the height of its middle.
fn branch(scene: &mut Scene, nodes: &[TreeNode], index: usize, left: f64) -> f64 {
    let theme = scene.theme;
    let node = &nodes[index];
    let right = left + WIDTH;
    scene.width = scene.width.max(right + 2.0);
    let children = node
        .children
        .filter(|&(yes, no)| yes.min(no) > index && yes.max(no) < nodes.len());
    let middle = match children {
        Some((yes, no)) => {
            let ends = [yes, no].map(|child| branch(scene, nodes, child, right + GAP));
            let middle = (ends[0] + ends[1]) / 2.0;
            for (end, answer) in ends.into_iter().zip(["yes", "no"]) {
                let bend = right + 12.0;
                scene.line(
                    [
                        (right, middle),
                        (bend, middle),
                        (bend, end),
                        (right + GAP, end),
                    ],
                    1.0,
                    theme.muted(),
                );
                scene.text(answer, (bend + 5.0, end - 9.0), HPos::Left, theme.muted());
            }
            middle
        }
        None => scene.grow(HEIGHT + 8.0) + HEIGHT / 2.0 + 4.0,
    };
    let from = (left, middle - HEIGHT / 2.0);
    let to = (right, middle + HEIGHT / 2.0);
    scene.rect(
        from,
        to,
        if children.is_some() {
            theme.grid()
        } else {
            blend(theme.background(), theme.series(0), 0.2)
        },
    );
    let rows = text::counted(node.rows.round() as usize, "row");
    let (first, second) = match (&node.question, children) {
        (Some(split), Some(_)) => (format!("{split}?"), rows.clone()),
        (Some(_), None) => (node.outcome.clone(), format!("{rows}, splits further")),
        (None, _) => (node.outcome.clone(), rows.clone()),
    };
    scene.text(
        &text::truncated(&first, WIDTH - 12.0),
        (left + 8.0, middle - 8.0),
        HPos::Left,
        theme.foreground(),
    );
    scene.text(
        &text::truncated(&second, WIDTH - 12.0),
        (left + 8.0, middle + 9.0),
        HPos::Left,
        theme.muted(),
    );
    let split = node
        .question
        .as_ref()
        .map_or_else(String::new, |split| format!("{split}?\n"));
    scene.tooltip(from, to, format!("{split}{}\n{rows}", node.outcome));
    middle
}
