//! Cubic B-splines through the points of a traced edge.

use quadra_geometry::Vec3;

/// A clamped cubic B-spline with simple inner knots.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    pub controls: Vec<Vec3>,
    /// Four more than the controls: the first and the last are there four times.
    pub knots: Vec<f64>,
}

impl Spline {
    /// Through four points or more. `None` unless their parameters rise, as where halving has run out of digits.
    pub(super) fn through(points: &[Vec3], places: &[f64]) -> Option<Spline> {
        places.is_sorted_by(|a, b| a < b).then_some(())?;
        let count = points.len();
        // With no knot at the second point or the last but one, the ends need no tangents.
        let knots = [&[places[0]; 4], &places[2..count - 2], &[places[count - 1]; 4]].concat();
        let mut spline = Spline { controls: points.to_vec(), knots };
        // A band of three either side of the diagonal. Such a matrix needs no pivoting.
        let row = |(index, &place): (usize, &f64)| {
            let (first, weights) = spline.basis(place);
            let mut band = [0.0; 7];
            (0..4).for_each(|k| band[first + k + 3 - index] = weights[k]);
            band
        };
        let mut rows: Vec<[f64; 7]> = places.iter().enumerate().map(row).collect();
        let controls = &mut spline.controls;
        for pivot in 0..count {
            for below in 1..=3.min(count - 1 - pivot) {
                let (factor, above, point) =
                    (rows[pivot + below][3 - below] / rows[pivot][3], rows[pivot], controls[pivot]);
                (0..4).for_each(|k| rows[pivot + below][3 - below + k] -= factor * above[3 + k]);
                controls[pivot + below] -= point * factor;
            }
        }
        for pivot in (0..count).rev() {
            let later: Vec3 = (1..=3.min(count - 1 - pivot)).map(|k| controls[pivot + k] * rows[pivot][3 + k]).sum();
            controls[pivot] = (controls[pivot] - later) / rows[pivot][3];
        }
        Some(spline)
    }

    /// Adds a knot by Boehm's rule, which leaves the curve as it is.
    fn insert(&mut self, knot: f64) {
        let (first, knots) = (self.basis(knot).0, &self.knots);
        let blended = [1, 2, 3].map(|k| {
            let (at, share) = (first + k, (knot - knots[first + k]) / (knots[first + k + 3] - knots[first + k]));
            self.controls[at - 1].lerp(&self.controls[at], share)
        });
        self.controls.splice(first + 1..first + 3, blended);
        self.knots.insert(first + 4, knot);
    }

    /// Moves the curve by up to `offset` over about a `length` of its parameter from one end, which itself stays.
    pub(super) fn bend_end(&mut self, end: usize, length: f64, offset: Vec3) {
        let [first, last] = [self.knots[0], self.knots[self.knots.len() - 1]];
        let length = length.min((last - first) / 8.0);
        let at = |steps: f64| if end == 0 { first + steps * length } else { last - steps * length };
        for knot in [1.0, 2.0, 3.0].map(at) {
            if self.knots.iter().all(|other| (other - knot).abs() > length / 2.0) {
                self.insert(knot);
            }
        }
        // Those whose influence ends within the stretch, and in any case the one that sets the direction.
        let count = self.controls.len();
        for rank in 1..count - 1 {
            let is_within = if end == 0 { self.knots[rank + 4] <= at(3.6) } else { self.knots[rank] >= at(3.6) };
            if is_within || rank == [1, count - 2][end] {
                self.controls[rank] += offset;
            }
        }
    }

    /// The first control that matters at `u`, and the weights of the four from it.
    fn basis(&self, u: f64) -> (usize, [f64; 4]) {
        let span = (self.knots.partition_point(|&knot| knot <= u).max(4) - 1).min(self.knots.len() - 5);
        let mut weights = [1.0, 0.0, 0.0, 0.0];
        for degree in 1..=3 {
            let mut carried = 0.0;
            for (k, weight) in weights.iter_mut().enumerate().take(degree) {
                let (before, after) = (u - self.knots[span + k + 1 - degree], self.knots[span + k + 1] - u);
                let share = *weight / (before + after);
                (*weight, carried) = (carried + after * share, before * share);
            }
            weights[degree] = carried;
        }
        (span - 3, weights)
    }

    pub fn at(&self, u: f64) -> Vec3 {
        let (first, weights) = self.basis(u);
        (0..4).map(|k| self.controls[first + k] * weights[k]).sum()
    }

    /// The same curve as cubic Béziers, each by its four control points.
    pub fn beziers(&self) -> impl Iterator<Item = [Vec3; 4]> + '_ {
        self.knots.windows(2).filter(|span| span[0] < span[1]).map(|span| {
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|thirds| self.at(span[0] + (span[1] - span[0]) * thirds / 3.0));
            [a, (b * 18.0 - a * 5.0 - c * 9.0 + d * 2.0) / 6.0, (c * 18.0 - d * 5.0 - b * 9.0 + a * 2.0) / 6.0, d]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spline_passes_two_points_at_one_parameter() {
        assert_eq!(Spline::through(&[Vec3::zeros(); 8], &[0.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0, 3.0]), None);
    }
}
