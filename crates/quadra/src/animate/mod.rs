//! A script in motion: its frames as one parameter is swept, what goes wrong between them, and the film of it.

mod encode;
mod film;
mod frame;
mod marks;
pub mod report;

pub use encode::Format;
pub use film::Film;
pub use frame::Subject;

use crate::Diagnostic;
use frame::{Fault, Frame, Kind};
use indicatif::ProgressBar;
use quadra_eval::{Error, Result};
use quadra_formats::tables::Cell;
use quadra_geometry::Vec3;
use rayon::prelude::*;
use std::collections::HashSet;

/// A value between two frames is found to this share of their spacing, and printed to ten times that.
const PRECISION: f64 = 1e-4;
/// So many of the frames at which a clearance dips are searched about, the closest first.
const MOST_DIPS: usize = 4;

/// The values over which one thing is wrong.
struct Range {
    fault: Fault,
    ends: [Cell; 2],
    /// The first and last of its frames.
    frames: [usize; 2],
}

/// How near two parts come.
struct Approach {
    parts: [String; 2],
    distance: f64,
    at: Cell,
    /// The point of each that is nearest to the other there, unless they overlap.
    points: Option<[Vec3; 2]>,
}

pub struct Motion {
    name: String,
    frames: Vec<Frame>,
    ranges: Vec<Range>,
    approaches: Vec<Approach>,
    /// The expressions whose points each frame has.
    traces: Vec<String>,
}

impl Motion {
    /// With `is_drawn`, the frames keep their solids.
    pub fn study(subject: &Subject, is_drawn: bool, progress: &ProgressBar) -> Result<Motion> {
        progress.set_message("solving");
        let frame = |index: u64| {
            let frame = subject.frame(index, is_drawn);
            progress.inc(1);
            frame
        };
        let frames: Vec<Frame> = (0..subject.sweep.count()).into_par_iter().map(frame).collect();
        if let Some(error) = frames.iter().filter(|frame| frame.is_made()).find_map(|frame| frame.misuse.clone()) {
            return Err(Error::from(error));
        }
        progress.set_message("narrowing down");
        let mut ranges = ranges(&frames);
        if frames.iter().any(Frame::is_made) {
            ranges.par_iter_mut().for_each(|range| range.narrow(subject, &frames));
        }
        let approaches = (0..subject.pairs.len()).into_par_iter().filter_map(|pair| approach(subject, &frames, pair));
        let (name, approaches) = (subject.sweep.name.clone(), approaches.collect());
        Ok(Motion { name, frames, ranges, approaches, traces: subject.traces.to_vec() })
    }

    pub fn has_any_frame(&self) -> bool {
        self.frames.iter().any(Frame::is_made)
    }

    /// As for one run, parts that interfere are reported but are no failure, unless it is `strict`.
    pub fn is_ok(&self, strict: bool) -> bool {
        self.ranges.iter().all(|range| !strict && matches!(range.fault.kind, Kind::Interference | Kind::Warning))
    }

    /// Each as the first frame that has it words it.
    pub fn notes(&self) -> Vec<Diagnostic> {
        let (mut seen, mut notes) = (HashSet::new(), Vec::new());
        for frame in &self.frames {
            notes.extend(frame.notes.iter().filter(|note| !seen.contains(&note.0)).map(|note| note.1.clone()));
            seen.extend(frame.notes.iter().map(|note| note.0));
        }
        notes
    }

    /// For each fault, what its first frame said.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let is_first =
            |&(index, range): &(usize, &Range)| !self.ranges[..index].iter().any(|r| r.fault.is(&range.fault));
        self.ranges
            .iter()
            .enumerate()
            .filter(is_first)
            .filter_map(|(_, range)| range.fault.diagnostic.clone())
            .collect()
    }
}

/// The runs of frames that have one fault, in order.
fn ranges(frames: &[Frame]) -> Vec<Range> {
    let mut ranges: Vec<Range> = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        for fault in &frame.faults {
            match ranges.iter_mut().rfind(|range| range.frames[1] + 1 >= index && range.fault.is(fault)) {
                Some(range) => (range.frames[1], range.ends[1]) = (index, frame.value.clone()),
                None => {
                    let ends = [frame.value.clone(), frame.value.clone()];
                    ranges.push(Range { fault: fault.clone(), ends, frames: [index; 2] });
                }
            }
        }
    }
    ranges
}

/// To the digits that are certain, between frames that are `spacing` apart.
fn rounded(value: f64, spacing: f64) -> Cell {
    let decimals = -(10.0 * PRECISION * spacing.abs()).log10().floor();
    Cell::Number(format!("{value:.*}", decimals.clamp(0.0, 300.0) as usize).parse().unwrap_or(value) + 0.0)
}

impl Range {
    /// Moves each end from its frame to where the fault really starts, by bisection.
    fn narrow(&mut self, subject: &Subject, frames: &[Frame]) {
        let beyond = [self.frames[0].checked_sub(1), Some(self.frames[1] + 1)];
        for (end, beyond) in self.ends.iter_mut().zip(beyond) {
            let (Some(&Cell::Number(mut clear)), &Cell::Number(mut faulty)) =
                (beyond.and_then(|index| frames.get(index)).map(|frame| &frame.value), &*end)
            else {
                continue;
            };
            let (spacing, framed) = (clear - faulty, faulty);
            for _ in 0..-PRECISION.log2().floor() as usize {
                let middle = (clear + faulty) / 2.0;
                let has_it = subject.faults(middle, &self.fault).iter().any(|fault| fault.is(&self.fault));
                *(if has_it { &mut faulty } else { &mut clear }) = middle;
            }
            if faulty != framed {
                *end = rounded((clear + faulty) / 2.0, spacing);
            }
        }
    }
}

/// `None` if no frame has both parts.
fn approach(subject: &Subject, frames: &[Frame], pair: usize) -> Option<Approach> {
    let gap = |index: usize| frames.get(index).and_then(|frame| frame.gaps[pair]).unwrap_or(f64::INFINITY);
    let is_dip =
        |&index: &usize| gap(index).is_finite() && gap(index) <= gap(index + 1).min(gap(index.wrapping_sub(1)));
    let mut dips: Vec<usize> = (0..frames.len()).filter(is_dip).collect();
    dips.sort_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    let (mut distance, mut at) = dips.first().map(|&index| (gap(index), frames[index].value.clone()))?;
    let mut exactly = at.clone();
    for &dip in dips.iter().take(if distance > 0.0 { MOST_DIPS } else { 0 }) {
        let beside = [dip.saturating_sub(1), (dip + 1).min(frames.len() - 1)].map(|index| &frames[index].value);
        if let [&Cell::Number(low), &Cell::Number(high)] = beside {
            let (value, least) = least_between(low, high, |value| subject.gap(value, pair).unwrap_or(f64::INFINITY));
            // A gap that only rounding makes smaller stays with its frame.
            if least < distance * (1.0 - 1e-9) {
                (distance, at, exactly) = (least, rounded(value, high - low), Cell::Number(value));
            }
        }
    }
    Some(Approach { parts: subject.pairs[pair].clone(), distance, at, points: subject.nearest_points(&exactly, pair) })
}

/// Where a function with one dip is least, and its value there, by golden sections.
fn least_between(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let probe = |x: f64| (x, function(x));
    let mut best = probe(low + GOLDEN * (high - low));
    for _ in 0..(PRECISION.ln() / (1.0 - GOLDEN).ln()).ceil() as usize {
        // The next probe is the best one's mirror image. The worse of the two becomes an end.
        let mut other = probe(low + high - best.0);
        if other.1 < best.1 {
            std::mem::swap(&mut best, &mut other);
        }
        *(if (other.0 - best.0) * (high - low) > 0.0 { &mut high } else { &mut low }) = other.0;
    }
    best
}
