//! A blend that is wider than its face, where that face falls away smoothly, as a low wall does into the fillet at its
//! foot. No extension of the next face could trim the blend there, so the ball rolls on that face instead.

use crate::course::{Course, Rolling};
use crate::plan::Stretch;
use crate::site::Support;

/// The border must run beside the edge at these shares of the way along it.
const SHARES: [f64; 3] = [0.07, 0.437, 0.93];

/// Moves the stretches of one chain on to the next faces, on each side on which all of them need that.
pub(crate) fn roll_over(stretches: &mut [Stretch]) {
    for side in 0..2 {
        if let Some(rolled) = stretches.iter().map(|stretch| stretch.rolled(side)).collect::<Option<Vec<_>>>() {
            stretches.iter_mut().zip(rolled).for_each(|(stretch, rolled)| *stretch = rolled);
        }
    }
}

impl<'a> Stretch<'a> {
    fn rolled(&self, side: usize) -> Option<Stretch<'a>> {
        let Rolling { site, is_convex, faces, .. } = self.rolling;
        let [a, b, c] = SHARES.map(|share| self.course.at(self.range[0] + share * (self.range[1] - self.range[0])));
        let sections = [a?, b?, c?];
        let is_over_stock =
            sections.iter().all(|own| site.is_stock(own.contacts[side], is_convex, &[faces[side].opposite()]));
        (matches!(self.course, Course::Natural(_)) && is_over_stock).then_some(())?;
        let own = site.faces(self.blamed)[side];
        let borders = site.topology.loops(&site.topology.faces()[own as usize]).flatten().map(|coedge| coedge.edge);
        let is_beneath = |&border: &u32| {
            let edge = site.edge(border);
            edge.seam.is_none()
                && edge.is_smooth(site.model)
                && sections.iter().all(|section| {
                    let point = edge.path.at(edge.path.nearest(section.crease, edge.path.whole()));
                    let [from, to] = [section.crease, section.contacts[side]].map(|end| end - point);
                    from.dot(&section.tangent).abs() <= 1e3 * site.tolerance && from.dot(&to) < 0.0
                })
        };
        let next = site
            .topology
            .faces_of(site.edge(borders.into_iter().find(is_beneath)?))
            .into_iter()
            .find(|&face| face != own)?;
        let (next, mut rolling): (Support, _) = (site.support(next, is_convex), self.rolling);
        rolling.faces[side] = next;
        let (course, range) = Course::along(rolling, &self.links, self.course.is_whole(self.range)).ok()?;
        let mut rolled = Stretch::new(rolling, course, range, self.blamed);
        (rolled.links, rolled.ends, rolled.sides) = (self.links.clone(), self.ends, self.sides.clone());
        rolled.sides[side].push(next);
        matches!(rolled.course, Course::Natural(_)).then_some(rolled)
    }
}
