//! What a formula measures of a line.
//!
//! A line through two unknown points is only arithmetic on their coordinates. These notes let the solver see the line
//! again: to keep it from shrinking to a point, and to draw it before either of its ends is known.

use super::expr::{Expr, Node};
use super::figure::Line;
use super::op::Op;
use super::vector::Vector;

/// The line from one point to another.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub from: Vector,
    pub to: Vector,
}

impl Segment {
    pub fn span(&self) -> Vector {
        self.to.minus(&self.from)
    }

    /// The same for both senses.
    pub fn key(&self) -> u64 {
        self.from.key() ^ self.to.key()
    }

    pub fn is_flat(&self) -> bool {
        self.from.dimension() == 2 && self.to.dimension() == 2
    }

    /// The two points that `node` is the distance of, if its formula still shows them.
    pub fn measured_by(node: &Node) -> Option<Segment> {
        let end = |side: usize| node.args.iter().map(|difference| difference.sides()[side]).collect();
        let is_plain = node.op == Op::Norm && node.args.iter().all(|difference| difference.known().is_none());
        is_plain.then(|| Segment { from: end(1), to: end(0) })
    }
}

/// One side of an angle.
#[derive(Clone, Debug)]
pub(crate) enum Arm {
    Segment(Segment),
    Direction(Vector),
}

impl Arm {
    pub fn of(line: &Line) -> Arm {
        line.segment().map_or_else(|| Arm::Direction(line.span.clone()), Arm::Segment)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// One coordinate of the unit direction.
    Direction(Segment, usize),
    /// One coordinate of [`Line::miss`] for this point.
    Offset(Segment, Vector),
    Slope(Segment),
    /// From 0 to 180.
    Angle([Arm; 2]),
}

impl Meaning {
    /// The segments whose direction it needs.
    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        let (one, arms) = match self {
            Meaning::Direction(segment, _) | Meaning::Offset(segment, _) | Meaning::Slope(segment) => {
                (Some(segment), &[][..])
            }
            Meaning::Angle(arms) => (None, &arms[..]),
        };
        one.into_iter().chain(arms.iter().filter_map(|arm| if let Arm::Segment(of) = arm { Some(of) } else { None }))
    }

    /// The same measure in the plane, with the line that `line` gives for each segment, and likewise for a `point`.
    pub fn restated(
        &self,
        mut line: impl FnMut(&Segment) -> Option<Line>,
        point: impl FnOnce(&Vector) -> Option<Vector>,
    ) -> Option<Expr> {
        Some(match self {
            Meaning::Direction(segment, axis) => line(segment)?.direction.at(*axis),
            Meaning::Offset(segment, of) => line(segment)?.miss(&point(of)?).at(0),
            Meaning::Slope(segment) => line(segment)?.slope(),
            Meaning::Angle([a, b]) => {
                let mut span = |arm: &Arm| match arm {
                    Arm::Segment(segment) => line(segment).map(|line| line.span),
                    Arm::Direction(direction) => Some(direction.clone()),
                };
                span(a)?.angle_to(&span(b)?)
            }
        })
    }
}
