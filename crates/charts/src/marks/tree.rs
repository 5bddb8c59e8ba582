//! A decision tree, from left to right, so that a deeper tree grows down the page and its splits
//! stay readable.

use plotters::style::text_anchor::HPos;
use tablab_format::explain::TreeNode;
use tablab_format::short_sort::ShortSort;

use crate::labels::{self, LINE_HEIGHT, MAX_LINES};
use crate::scene::Scene;
use crate::text;
use crate::theme::blend;

const GAP: f64 = 44.0;
const PADDING: f64 = 8.0;
/// The tree scrolls sideways sooner than wrap its text to less than this.
const LEAST_TEXT_WIDTH: f64 = 170.0;

struct Layout<'a> {
    nodes: &'a [TreeNode],
    /// Each node's split or outcome, wrapped.
    headings: Vec<Vec<String>>,
    width: f64,
    height: f64,
}

fn children(nodes: &[TreeNode], index: usize) -> Option<(usize, usize)> {
    let are_later = |&(yes, no): &(usize, usize)| yes.min(no) > index && yes.max(no) < nodes.len();
    nodes[index].children.filter(are_later)
}

fn levels(nodes: &[TreeNode], index: usize) -> usize {
    let deepest = |(yes, no)| levels(nodes, yes).max(levels(nodes, no));
    1 + children(nodes, index).map_or(0, deepest)
}

/// A node's split or outcome, and the line below that.
fn words(nodes: &[TreeNode], index: usize) -> (String, String) {
    let node = &nodes[index];
    let rows = text::counted(node.rows.round() as usize, "row");
    match (&node.question, children(nodes, index)) {
        (Some(split), Some(_)) => (format!("{split}?"), rows),
        (Some(_), None) => (node.outcome.clone(), format!("{rows}, splits further")),
        (None, _) => (node.outcome.clone(), rows),
    }
}

pub fn draw(scene: &mut Scene, nodes: &[TreeNode]) {
    if nodes.is_empty() {
        return;
    }
    let column = (scene.width - 4.0 + GAP) / levels(nodes, 0) as f64;
    let room = (column - GAP - 2.0 * PADDING).floor().max(LEAST_TEXT_WIDTH);
    let (headings, counts): (Vec<_>, Vec<_>) = (0..nodes.len()).map(|at| words(nodes, at)).unzip();
    let wrapped = |heading: &String| labels::at_most(heading, room, MAX_LINES);
    let headings = Vec::from_iter(headings.iter().map(wrapped));
    let most_lines = headings.iter().map(Vec::len).max().unwrap_or(1);
    let layout = Layout {
        nodes,
        width: labels::widest(&[headings.concat(), counts].concat()) + 2.0 * PADDING,
        height: LINE_HEIGHT * most_lines as f64 + 28.0,
        headings,
    };
    scene.runs_down = true;
    layout.branch(scene, 0, 2.0);
}

/// The class in an outcome such as "yes (80%)". A number has none.
fn class_name(node: &TreeNode) -> Option<&str> {
    Some(node.outcome.strip_suffix("%)")?.rsplit_once(" (")?.0)
}

impl Layout<'_> {
    /// The node's class, by its place among those of the tree.
    fn class_of(&self, node: &TreeNode) -> usize {
        let mut names = Vec::from_iter(self.nodes.iter().filter_map(class_name));
        names.sort_short_by(Ord::cmp);
        names.dedup();
        let place = names
            .iter()
            .position(|&name| Some(name) == class_name(node));
        place.unwrap_or(0)
    }

    /// Draws the node and all below it, and returns the height of its middle.
    fn branch(&self, scene: &mut Scene, index: usize, left: f64) -> f64 {
        let theme = scene.theme;
        let node = &self.nodes[index];
        let right = left + self.width;
        scene.width = scene.width.max(right + 2.0);
        let children = children(self.nodes, index);
        let middle = match children {
            Some((yes, no)) => {
                let ends = [yes, no].map(|child| self.branch(scene, child, right + GAP));
                let middle = (ends[0] + ends[1]) / 2.0;
                for (end, answer) in ends.into_iter().zip(["yes", "no"]) {
                    let bend = right + 12.0;
                    let path = [
                        (right, middle),
                        (bend, middle),
                        (bend, end),
                        (right + GAP, end),
                    ];
                    scene.line(path, 1.0, theme.muted());
                    scene.text(answer, (bend + 5.0, end - 9.0), HPos::Left, theme.muted());
                }
                middle
            }
            None => scene.grow(self.height + 8.0) + self.height / 2.0 + 4.0,
        };
        let from = (left, middle - self.height / 2.0);
        let to = (right, middle + self.height / 2.0);
        let fill = match children {
            Some(_) => theme.grid(),
            None => blend(theme.background(), theme.series(self.class_of(node)), 0.25),
        };
        scene.rect(from, to, fill);
        let heading = &self.headings[index];
        let x = left + PADDING;
        scene.lines(heading, (x, middle - 8.0), HPos::Left, theme.foreground());
        let (_, rows) = words(self.nodes, index);
        let below = middle + LINE_HEIGHT * heading.len() as f64 / 2.0 + 2.0;
        scene.text(&rows, (x, below), HPos::Left, theme.muted());
        let split = node.question.as_ref();
        let split = split.map_or_else(String::new, |split| format!("{split}?\n"));
        scene.target(
            from,
            to,
            format!("{split}{}\n{rows}", node.outcome),
            (0, index),
        );
        middle
    }
}
