//! Among the solutions of equations that leave freedom, the nearest to an anchor.

use std::collections::VecDeque;

use super::block::Block;
use super::{dot, largest, plus};

/// How many past steps the estimate of curvature remembers.
const MEMORY: usize = 12;

impl Block<'_> {
    /// Slides along the solutions, from the one in `values`, by limited-memory BFGS.
    /// A variable with no anchor moves only as the others need it to.
    pub fn slide(&mut self, values: &mut [f64], anchors: &[Option<f64>]) {
        let extent = self.network.extent;
        self.sides = self.network.sides(&self.rows, values);
        let mut history: VecDeque<(Vec<f64>, Vec<f64>)> = VecDeque::new();
        let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
        for _ in 0..400 {
            let Some(tangent) = self.tangent(values) else { return };
            let (start, offset) = (self.read(values), self.offset(values, anchors));
            let gradient = tangent.project(&offset);
            if largest(&gradient) <= 1e-13 * extent.max(largest(&offset)) {
                return;
            }
            if let Some((position, old)) = last.take() {
                let (step, change) = (self.between(&position, &start), plus(&gradient, -1.0, &old));
                if largest(&step) <= 1e-14 * extent {
                    return;
                }
                if dot(&step, &change) > 0.0 {
                    history.push_front((step, change));
                    history.truncate(MEMORY);
                } else {
                    history.clear();
                }
            }
            let mut step = tangent.project(&curved(&gradient, &history));
            if dot(&step, &gradient) <= 0.0 {
                step.clone_from(&gradient);
            }
            if !self.step_closer(values, anchors, &step) {
                return;
            }
            last = Some((start, gradient));
        }
    }

    fn offset(&self, values: &[f64], anchors: &[Option<f64>]) -> Vec<f64> {
        let here = self.read(values);
        let anchor: Vec<f64> = anchors.iter().zip(&here).map(|(anchor, here)| anchor.unwrap_or(*here)).collect();
        self.between(&anchor, &here)
    }

    /// Goes back along `step`, or a part of it, and onto the solutions again, if that is no further from the anchor.
    fn step_closer(&mut self, values: &mut [f64], anchors: &[Option<f64>], step: &[f64]) -> bool {
        let (start, before) = (self.read(values), self.offset(values, anchors));
        // Close to the end, the gain is smaller than the rounding of the distance.
        let noise = 1e-14 * self.network.extent.max(largest(&start)) * before.iter().map(|x| x.abs()).sum::<f64>();
        let mut share = self.longest_turn(step).min(1.0);
        for _ in 0..10 {
            self.advance(values, &start, -share, step);
            let trial = self.read(values);
            if self.follow(values) {
                let after = self.offset(values, anchors);
                let stayed_close = largest(&self.between(&trial, &self.read(values)))
                    <= 0.5 * share * largest(step) + noise / self.network.extent;
                if stayed_close && dot(&after, &after) <= dot(&before, &before) + noise {
                    return true;
                }
            }
            share *= 0.35;
        }
        self.write(values, &start);
        false
    }
}

/// The gradient divided by the curvature that `history` shows. Its steps and changes of gradient are newest first.
fn curved(gradient: &[f64], history: &VecDeque<(Vec<f64>, Vec<f64>)>) -> Vec<f64> {
    let mut direction = gradient.to_vec();
    let mut shares = Vec::new();
    for (step, change) in history {
        shares.push(dot(step, &direction) / dot(step, change));
        direction = plus(&direction, -shares[shares.len() - 1], change);
    }
    let scale = history.front().map_or(1.0, |(step, change)| dot(step, change) / dot(change, change));
    direction.iter_mut().for_each(|x| *x *= scale);
    for ((step, change), share) in history.iter().zip(shares).rev() {
        direction = plus(&direction, share - dot(change, &direction) / dot(step, change), step);
    }
    direction
}
