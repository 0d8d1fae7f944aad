//! The way that a point goes as a parameter changes, along which the pointer then leads it.

use super::Slider;
use super::handles::models_at;
use crate::sight;
use quadra_eval::Session;
use quadra_geometry::{Aabb, Line, Vec3};
use quadra_syntax::Name;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

const SEGMENTS: usize = 72;

pub struct Track {
    /// Values of the parameter in order, each with where it puts the point.
    stops: Vec<(f64, Vec3)>,
    /// The segment that the point is on.
    segment: usize,
    /// Its ends meet, as after a whole turn.
    is_loop: bool,
}

impl Track {
    /// For a point that goes at a steady `velocity`.
    pub fn straight(slider: &Slider, point: Vec3, velocity: Vec3) -> Track {
        let ends = slider.range.map(|end| if slider.is_bounded { end } else { 100.0 * end });
        Track {
            stops: ends.map(|end| (end, point + velocity * (end - slider.value))).into(),
            segment: 0,
            is_loop: false,
        }
    }

    /// For the point `own` of a part's first primitive, as far each way as the script still gives that part.
    pub fn sampled(
        session: &mut Session,
        (name, slider): (Name, Slider),
        (part, own): (usize, Vec3),
        cancel: &Arc<AtomicBool>,
    ) -> Track {
        let [low, high] = slider.range;
        let values = (0..=SEGMENTS).map(|index| low + (high - low) * (index as f64 / SEGMENTS as f64));
        let (below, above): (Vec<f64>, Vec<f64>) = values.partition(|&value| value <= slider.value);
        let mut stop = |value: f64| {
            let models = models_at(session, name, value, cancel)?;
            Some((value, models.get(part)?.instances().first()?.motion.point(own)))
        };
        let mut stops: Vec<_> = below.into_iter().rev().map_while(&mut stop).collect();
        stops.reverse();
        let before = stops.len();
        stops.extend(above.into_iter().map_while(&mut stop));
        let size = Aabb::of_points(stops.iter().map(|stop| stop.1)).diagonal();
        let is_loop = stops.len() > SEGMENTS && (stops[0].1 - stops[SEGMENTS].1).norm() < 1e-6 * size;
        Track { segment: before.min(stops.len().saturating_sub(1)).saturating_sub(1), stops, is_loop }
    }

    pub fn points(&self) -> Vec<Vec3> {
        self.stops.iter().map(|stop| stop.1).collect()
    }

    /// Goes along for as long as that brings the point nearer to the line of sight, and gives the value there.
    pub fn follow(&mut self, ray: &Line) -> Option<f64> {
        let count = self.stops.len().checked_sub(1).filter(|&count| count > 0)?;
        loop {
            let (here, apart) = (self.segment, |segment| self.nearest(segment, ray).0);
            let beside = match self.is_loop {
                true => [(here + count - 1) % count, (here + 1) % count],
                false => [here.saturating_sub(1), (here + 1).min(count - 1)],
            };
            let next = if apart(beside[0]) < apart(beside[1]) { beside[0] } else { beside[1] };
            if apart(next) < apart(here) {
                self.segment = next;
            } else {
                return Some(self.nearest(here, ray).1);
            }
        }
    }

    /// How near a segment comes to the ray, and at what value.
    fn nearest(&self, segment: usize, ray: &Line) -> (f64, f64) {
        let ((first, start), (last, end)) = (self.stops[segment], self.stops[segment + 1]);
        let share = sight::along(ray, start, end - start).unwrap_or(0.0).clamp(0.0, 1.0);
        (ray.offset_of(start + (end - start) * share).norm(), first + (last - first) * share)
    }
}
