//! A shape's tree, drawn in text.

use super::{Kind, Node, Op, Shape};
use crate::wording;

/// Of a longer list, only this many items are drawn.
const MOST_ITEMS: usize = 3;

impl Shape {
    /// About `most` lines at the most.
    pub fn tree_lines(&self, most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        self.0.node.draw("", "", most, &mut lines);
        if lines.len() >= most {
            lines.push("...".into());
        }
        lines
    }
}

impl Node {
    /// `lead` starts this node's own line, and `margin` those under it.
    fn draw(&self, lead: &str, margin: &str, most: usize, lines: &mut Vec<String>) {
        let names = self.chain().filter_map(|node| match &node.kind {
            Kind::Named(label) => Some(label.to_string()),
            _ => None,
        });
        let mut words: Vec<String> = names.take(MOST_ITEMS).collect();
        let last = self.chain().last().unwrap_or(self);
        let node = if last.is_named_list() || matches!(last.kind, Kind::Swept) { last.child(0) } else { last };
        let is_list = matches!(node.kind, Kind::List);
        let what = match node.primitive() {
            Some(primitive) => Some(primitive.kind().to_owned()),
            None if matches!(node.kind, Kind::Outline(_)) => Some("profile".into()),
            None if is_list => Some(format!("list of {}", wording::count(node.children.len(), "solid"))),
            None if self.chain().any(|node| matches!(node.kind, Kind::Assembly)) => Some("assembly".into()),
            None => words.is_empty().then(|| "(...)".into()),
        };
        words.extend(what);
        lines.push(format!("{lead}{}", words.join(": ")));
        let shown = if is_list && node.children.len() > MOST_ITEMS + 1 { MOST_ITEMS } else { node.children.len() };
        for index in 0..shown {
            if lines.len() >= most {
                return;
            }
            let mark = match &node.kind {
                Kind::Boolean(ops) => match ops[index] {
                    _ if index == 0 => "  ".into(),
                    Op::Union => "+ ".into(),
                    Op::Difference => "- ".into(),
                    Op::Intersection => "* ".into(),
                },
                Kind::List => format!("[{index}] "),
                _ => String::new(),
            };
            let (branch, below) =
                if index + 1 == node.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            node.child(index).draw(&format!("{margin}{branch}{mark}"), &format!("{margin}{below}  "), most, lines);
        }
        if shown < node.children.len() {
            lines.push(format!("{margin}└─ and {} more", node.children.len() - shown));
        }
    }
}
