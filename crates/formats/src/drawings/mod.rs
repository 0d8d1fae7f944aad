//! Sections as flat drawings in millimetres, with true arcs.

pub mod dxf;
pub mod svg;

use quadra_boundary::{Geometry, Section, SectionEdge, Spline};
use quadra_geometry::{Vec2, Vec3};
use std::f64::consts::PI;

/// The section of one solid, or of one part of an assembly.
#[derive(Clone, Copy)]
pub struct Drawing<'a> {
    pub name: &'a str,
    pub section: &'a Section,
}

/// The directions in space of a drawing's x and y.
#[derive(Clone, Copy)]
pub struct Axes([Vec3; 2]);

impl Axes {
    /// As seen from where `normal` points, with z up, or y when looking along z.
    pub fn facing(normal: Vec3) -> Axes {
        let right =
            Vec3::z().cross(&normal).try_normalize(1e-9).unwrap_or_else(|| Vec3::y().cross(&normal).normalize());
        Axes([right, normal.cross(&right)])
    }

    fn flat(self, vector: Vec3) -> Vec2 {
        Vec2::from(self.0.map(|axis| axis.dot(&vector)))
    }

    /// The strokes of each loop, in the direction in which it is walked.
    fn loops(self, section: &Section) -> impl Iterator<Item = Vec<Stroke>> {
        section.loops.iter().map(move |edges| edges.iter().map(|edge| self.stroke(edge)).collect())
    }

    fn stroke(self, edge: &SectionEdge) -> Stroke {
        let geometry = &edge.geometry;
        let course = match geometry {
            Geometry::Line => Course::Line,
            Geometry::Ellipse { center, major, minor, angles } => {
                let (major, minor) = (self.flat(*major), self.flat(*minor));
                let sense = major.perp(&minor).signum();
                let [from, to] = angles.map(|angle| angle * sense);
                let (angles, ratio) =
                    (if edge.is_forward { [from, to] } else { [to, from] }, minor.norm() / major.norm());
                Course::Arc {
                    center: self.flat(*center),
                    major,
                    ratio: geometry.radius().map_or(ratio, |_| 1.0),
                    angles,
                }
            }
            Geometry::Spline(Spline { controls, knots }) => {
                let mut spline = Spline {
                    controls: controls.iter().map(|&point| self.flat(point).push(0.0)).collect(),
                    knots: knots.clone(),
                };
                if !edge.is_forward {
                    spline.controls.reverse();
                    spline.knots = knots.iter().rev().map(|knot| knots[knots.len() - 1] - knot).collect();
                }
                Course::Spline(spline)
            }
        };
        Stroke { ends: edge.ends.map(|end| self.flat(end)), course }
    }
}

struct Stroke {
    ends: [Vec2; 2],
    course: Course,
}

enum Course {
    Line,
    /// Angles are anticlockwise from `major`, and fall if the arc is clockwise. `ratio` is 1 for a circle.
    Arc {
        center: Vec2,
        major: Vec2,
        ratio: f64,
        angles: [f64; 2],
    },
    Spline(Spline),
}

impl Stroke {
    /// Points whose box holds the stroke.
    fn extremes(&self) -> Vec<Vec2> {
        let mut points = self.ends.to_vec();
        match self.course {
            Course::Line => {}
            Course::Spline(ref spline) => points.extend(spline.controls.iter().map(|point| point.xy())),
            Course::Arc { center, major, ratio, angles: [from, to] } => {
                let turning = [(-major.y * ratio).atan2(major.x), (major.x * ratio).atan2(major.y)];
                let firsts = turning.map(|angle| from.min(to) + (angle - from.min(to)).rem_euclid(PI));
                let angles =
                    firsts.into_iter().flat_map(|first| [first, first + PI]).filter(|&angle| angle <= from.max(to));
                points.extend(angles.map(|angle| arc_point(center, major, ratio, angle)));
            }
        }
        points
    }
}

fn arc_point(center: Vec2, major: Vec2, ratio: f64, angle: f64) -> Vec2 {
    center + major * angle.cos() + Vec2::new(-major.y, major.x) * ratio * angle.sin()
}

/// To a picometre, which hides rounding error and no more.
fn number(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}
