//! The constraints that can be put on a selection.

use super::{Figure, Form, words};
use quadra_eval::wording;
use quadra_geometry::angle_between;

#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    pub label: &'static str,
    /// The statement or, if it takes a value, its left side.
    text: String,
    /// What the figure measures now, for one that takes a value.
    pub value: Option<String>,
}

impl Offer {
    /// `value` is an expression, and is used only by an offer that takes one.
    pub fn statement(&self, value: &str) -> String {
        if self.value.is_some() { format!("{} == {}", self.text, value.trim()) } else { self.text.clone() }
    }

    /// The order of picking matters only among figures of one kind.
    pub(crate) fn all(mut figures: Vec<&Figure>, size: f64) -> Vec<Offer> {
        use Form::{Circle, Line, Plane, Point};
        figures.sort_by_key(|figure| match figure.form {
            Point(_) => 0,
            Line(..) => 1,
            Circle { .. } => 2,
            Plane { .. } => 3,
        });
        let paths: Vec<&str> = figures.iter().map(|figure| figure.path.as_str()).collect();
        let call = |label: &'static str| Offer { label, text: format!("{label}({})", paths.join(", ")), value: None };
        let valued = |offer, value| Offer { value: Some(words::rounded(&wording::number(value), size)), ..offer };
        let plain = |label, text| Offer { label, text, value: None };
        let distance = |a: Form, b: Form| valued(call("distance"), (b.foot(a.middle()) - a.middle()).norm());
        let angle = |u, v| valued(call("angle"), angle_between(u, v).to_degrees());
        let length = |path: &str| format!("distance({path}.from, {path}.to)");
        let calls = |labels: &[&'static str]| labels.iter().copied().map(call).collect::<Vec<_>>();
        match figures.iter().map(|figure| figure.form).collect::<Vec<_>>()[..] {
            [Line(..)] => {
                let now = figures[0].length;
                [calls(&["horizontal", "vertical"]), vec![valued(plain("length", length(paths[0])), now)]].concat()
            }
            [Circle { center, start, .. }] => {
                vec![valued(plain("radius", format!("{}.radius", paths[0])), (start - center).norm())]
            }
            [Plane { .. }] => calls(&["horizontal", "vertical"]),
            [a @ Point(_), b @ Point(_)] => {
                [calls(&["coincident", "horizontal", "vertical"]), vec![distance(a, b)]].concat()
            }
            [a @ Point(_), b @ Line(..)] => vec![call("on"), call("midpoint"), distance(a, b)],
            [Point(_), Circle { .. }] => calls(&["on", "concentric"]),
            [a @ Point(_), b @ Plane { .. }] => vec![call("on"), distance(a, b)],
            [a @ Line(p, q), b @ Line(r, s)] => {
                let equal = plain("equal length", format!("{} == {}", length(paths[0]), length(paths[1])));
                [calls(&["parallel", "perpendicular", "coincident"]), vec![equal, angle(q - p, s - r), distance(a, b)]]
                    .concat()
            }
            [Line(..), Circle { .. }] => calls(&["tangent"]),
            [Line(..), Plane { .. }] => calls(&["parallel", "perpendicular", "coincident"]),
            [Circle { .. }, Circle { .. }] => {
                let equal = plain("equal radius", format!("{}.radius == {}.radius", paths[0], paths[1]));
                vec![call("tangent"), call("concentric"), equal]
            }
            [a @ Plane { normal: u, .. }, b @ Plane { normal: v, .. }] => {
                [calls(&["parallel", "perpendicular", "coincident"]), vec![angle(u, v), distance(a, b)]].concat()
            }
            [Point(a), Point(b), Point(c)] => vec![call("midpoint"), angle(a - b, c - b)],
            [Point(_), Point(_), Line(..) | Plane { .. }] => calls(&["symmetric"]),
            _ => Vec::new(),
        }
    }
}
