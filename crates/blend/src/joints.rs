//! Where a blend passes from one pair of surfaces to the next.
//!
//! That is not quite at the edge's vertex, but where a contact crosses the smooth border between two faces. If the two
//! sides change at different places, or a chamfer's crease does, a short stretch lies between.

use quadra_geometry::Vec3;
use quadra_solid::{Curve, zeros};
use quadra_topology::Path;

use crate::Size;
use crate::course::{Course, Rolling, Section};
use crate::error::{Failure, Fault};
use crate::plan::{End, Part, Plan, Stretch};
use crate::site::Link;

/// Changes that are within this many tolerances of each other along a course are one.
const TOGETHER: f64 = 16.0;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// The contact on the left or on the right crosses this edge.
    Contact(usize, u32),
    Crease,
}

impl<'a> Plan<'a> {
    /// `exit` is the last link of the first.
    pub fn join(&mut self, parts: [Part; 2], exit: Link) -> Result<(), Failure> {
        let joined = match parts {
            [Part::Stretch(before), Part::Stretch(after)] => return self.join_stretches([before, after], exit),
            [Part::Stretch(stretch), Part::Ball(ball)] => self.end_in_ball((stretch, 1), ball),
            [Part::Ball(ball), Part::Stretch(stretch)] => self.end_in_ball((stretch, 0), ball),
            [Part::Ball(_), Part::Ball(_)] => Some(()),
        };
        joined.ok_or(self.site.failure(Fault::NoCorner, exit, 1.0))
    }

    fn join_stretches(&mut self, [mut before, after]: [usize; 2], exit: Link) -> Result<(), Failure> {
        let (site, goal) = (self.site, self.stretches[after].rolling);
        let (vertex, failure) = (site.head(exit), site.failure(Fault::TooTight, exit, 1.0));
        let old = self.stretches[before].rolling.faces;
        let mut changes: Vec<Change> =
            matches!(self.size, Size::Chamfer(_)).then_some(Change::Crease).into_iter().collect();
        for side in (0..2).filter(|&side| old[side] != goal.faces[side]) {
            let parts_them = |&(edge, _): &(u32, bool)| {
                [old[side], goal.faces[side]]
                    .iter()
                    .all(|own| site.edge(edge).uses.iter().any(|used| used.sheet == own.sheet))
            };
            changes.push(Change::Contact(side, site.edges_at(vertex).find(parts_them).ok_or(failure)?.0));
        }
        let (at_vertex, mut covering) = ([self.stretches[before].range[1], self.stretches[after].range[0]], Vec::new());
        let (first, mut near) = (before, at_vertex[0]);
        while !changes.is_empty() {
            let stretch = &self.stretches[before];
            let place = |change: &Change| match *change {
                Change::Contact(side, border) => stretch.crossing(side, border, near),
                Change::Crease => stretch.course.locate(site.vertex(vertex), near),
            };
            let places: Vec<f64> = changes.iter().map(place).collect::<Option<_>>().ok_or(failure)?;
            let t = places.iter().copied().fold(f64::INFINITY, f64::min);
            let (section, mut rolling) = (stretch.course.at(t).ok_or(failure)?, stretch.rolling);
            let mut is_due = places.iter().map(|&own| own <= t + TOGETHER * site.tolerance);
            for change in changes.extract_if(.., |_| is_due.next() == Some(true)) {
                match (change, self.size) {
                    (Change::Crease, _) => rolling.crease = goal.crease,
                    (Change::Contact(side, _), Size::Chamfer(_)) => rolling.faces[side] = goal.faces[side],
                    (Change::Contact(side, _), Size::Fillet(_)) => {
                        (rolling.faces[side], rolling.crease[side]) = (goal.faces[side], goal.faces[side]);
                    }
                }
            }
            let next = if changes.is_empty() {
                after
            } else {
                self.add_between(rolling, &section, exit).map_err(|_| failure)?
            };
            let start =
                self.stretches[next].course.locate(section.middle(), self.stretches[next].range[0]).ok_or(failure)?;
            (self.stretches[before].range[1], self.stretches[before].ends[1]) =
                (t, End::Joined(Part::Stretch(next), section));
            (self.stretches[next].range[0], self.stretches[next].ends[0]) =
                (start, End::Joined(Part::Stretch(before), section));
            covering.extend((next != after).then_some(next));
            (before, near) = (next, start);
        }
        // A stretch that reaches past the vertex covers some of the other's face too.
        let past = [self.stretches[first].range[1] - at_vertex[0], at_vertex[1] - self.stretches[after].range[0]];
        covering.extend(
            [first, after].into_iter().zip(past).filter(|own| own.1 > TOGETHER * site.tolerance).map(|own| own.0),
        );
        for number in covering {
            for (side, supports) in self.stretches[number].sides.iter_mut().enumerate() {
                supports.extend([old[side], goal.faces[side]]);
                supports.sort_unstable();
                supports.dedup();
            }
        }
        Ok(())
    }

    fn add_between(&mut self, rolling: Rolling<'a>, start: &Section, blamed: Link) -> Result<usize, Fault> {
        self.stretches.push(Stretch::new(
            rolling,
            Course::around(rolling, start.crease, Some(start))?,
            [0.0; 2],
            blamed,
        ));
        Ok(self.stretches.len() - 1)
    }
}

impl Stretch<'_> {
    /// The parameter near `near` at which a contact crosses an edge, which is drawn on as far as is needed.
    fn crossing(&self, side: usize, border: u32, near: f64) -> Option<f64> {
        let (site, start) = (self.rolling.site, self.course.at(near)?);
        let border = site.edge(border);
        let range = match border.path {
            Path::Conic(Curve::Line { .. }) => border.path.whole(),
            Path::Conic(Curve::Ellipse { .. }) => {
                [border.range[0] - std::f64::consts::PI, border.range[1] + std::f64::consts::PI]
            }
            Path::Traced(_) => [border.range[0] - 1.0, border.range[1] + 1.0],
        };
        let past = |section: &Section| {
            let (contact, u) = (section.contacts[side], border.path.nearest(section.contacts[side], range));
            let across: Vec3 = border.path.direction(u).cross(&site.inward(self.rolling.faces[side], contact));
            (contact - border.path.at(u)).dot(&across) * across.dot(&section.tangent).signum()
        };
        let first = (near, past(&start));
        if first.1.abs() <= site.tolerance {
            return Some(near);
        }
        let [from, to] = self.course.limits([near; 2]);
        let trials = (0..12).map(|power| (near - first.1 * 0.25 * 1.6_f64.powi(power)).clamp(from, to));
        let last = trials.filter_map(|t| Some((t, past(&self.course.at(t)?)))).find(|last| last.1 * first.1 <= 0.0)?;
        Some(zeros::between(|t| self.course.at(t).map_or(0.0, |section| past(&section)), first, last))
    }
}
