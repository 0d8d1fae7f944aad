//! A triangulation that can be improved by flipping sides and adding points.

use quadra_geometry::Vec2;

use super::turn;

const BORDER: u32 = u32::MAX;
/// Points on a circle or a grid tie in the circle test. A side is flipped only if it fails by this share, so ties stay.
const TIE: f64 = 1e-9;

/// Halfedge `3 n + k` leaves corner `k` of triangle `n`.
pub(crate) struct Halfedges {
    pub triangles: Vec<[u32; 3]>,
    twins: Vec<u32>,
}

fn next(half: u32) -> u32 {
    if half % 3 == 2 { half - 2 } else { half + 1 }
}

impl Halfedges {
    /// Of triangles on so many points.
    pub fn new(triangles: Vec<[u32; 3]>, points: usize) -> Halfedges {
        let starts = triangles.as_flattened();
        let (mut firsts, mut degrees) = (vec![BORDER; points], vec![0_u32; points]);
        let listed = |(&node, half): (&u32, u32)| {
            degrees[node as usize] += 1;
            std::mem::replace(&mut firsts[node as usize], half)
        };
        let others: Vec<u32> = starts.iter().zip(0..).map(listed).collect();
        let mut twins = vec![BORDER; starts.len()];
        for half in 0..starts.len() as u32 {
            let [from, to] = [half, next(half)].map(|half| starts[half as usize]);
            // Searching at the end with fewer sides keeps a large fan linear.
            if (degrees[to as usize], to) < (degrees[from as usize], from) {
                let mut other = firsts[to as usize];
                while other != BORDER && starts[next(other) as usize] != from {
                    other = others[other as usize];
                }
                if other != BORDER {
                    (twins[half as usize], twins[other as usize]) = (other, half);
                }
            }
        }
        Halfedges { triangles, twins }
    }

    pub fn is_border(&self, half: u32) -> bool {
        self.twins[half as usize] == BORDER
    }

    /// The halfedge's start, its end, and the third corner of its triangle.
    fn corners(&self, half: u32) -> [u32; 3] {
        [half, next(half), next(next(half))].map(|half| self.triangles.as_flattened()[half as usize])
    }

    /// Writes a triangle, or adds it, with the twins of its halfedges.
    fn set(&mut self, number: u32, corners: [u32; 3], twins: [u32; 3]) {
        self.triangles[number as usize] = corners;
        for (half, twin) in (3 * number..).zip(twins) {
            self.twins[half as usize] = twin;
            if twin != BORDER {
                self.twins[twin as usize] = half;
            }
        }
    }

    fn add_triangle(&mut self) -> u32 {
        self.triangles.push([0; 3]);
        self.twins.extend([BORDER; 3]);
        self.triangles.len() as u32 - 1
    }

    /// Swaps a side for the other diagonal of its two triangles, if that is possible and `is_better`. That is given the
    /// side's start, its end, and the corners to its left and right. Returns the two triangles.
    pub fn flip_if(&mut self, half: u32, points: &[Vec2], is_better: impl Fn([Vec2; 4]) -> bool) -> Option<[u32; 2]> {
        let twin = Some(self.twins[half as usize]).filter(|&twin| twin != BORDER)?;
        let ([a, b, c], [.., d]) = (self.corners(half), self.corners(twin));
        let places = [a, b, c, d].map(|node| points[node as usize]);
        let is_convex =
            || turn([places[2], places[0], places[3]]) > 0.0 && turn([places[3], places[1], places[2]]) > 0.0;
        (is_better(places) && is_convex()).then_some(())?;
        let [bc, ca, ad, db] =
            [next(half), next(next(half)), next(twin), next(next(twin))].map(|side| self.twins[side as usize]);
        self.set(half / 3, [c, a, d], [ca, ad, BORDER]);
        self.set(twin / 3, [d, b, c], [db, bc, half / 3 * 3 + 2]);
        Some([half / 3, twin / 3])
    }

    /// Adds a node within a triangle. Returns the three that it makes.
    pub fn split_triangle(&mut self, number: u32, node: u32) -> [u32; 3] {
        let (corners, twins) =
            (self.triangles[number as usize], [0, 1, 2].map(|k| self.twins[(3 * number + k) as usize]));
        let made = [number, self.add_triangle(), self.add_triangle()];
        for k in 0..3 {
            let inner = [3 * made[(k + 1) % 3] + 2, 3 * made[(k + 2) % 3] + 1];
            self.set(made[k], [corners[k], corners[(k + 1) % 3], node], [twins[k], inner[0], inner[1]]);
        }
        made
    }

    /// Adds a node on a side that is no border. Returns the four triangles that it makes.
    pub fn split_side(&mut self, half: u32, node: u32) -> [u32; 4] {
        let twin = self.twins[half as usize];
        let outer = [next(half), next(next(half)), next(twin), next(next(twin))];
        let (corners, twins) = (outer.map(|side| self.corners(side)[0]), outer.map(|side| self.twins[side as usize]));
        let made = [half / 3, self.add_triangle(), twin / 3, self.add_triangle()];
        for k in 0..4 {
            let inner = [3 * made[(k + 1) % 4] + 2, 3 * made[(k + 3) % 4] + 1];
            self.set(made[k], [corners[k], corners[(k + 1) % 4], node], [twins[k], inner[0], inner[1]]);
        }
        made
    }
}

/// Delaunay's test for [`Halfedges::flip_if`]: whether the fourth point is within the circle through the others.
pub(crate) fn is_in_circle([a, b, c, d]: [Vec2; 4]) -> bool {
    let [a, b, c] = [a - d, b - d, c - d];
    let terms = [a.norm_squared() * b.perp(&c), b.norm_squared() * c.perp(&a), c.norm_squared() * a.perp(&b)];
    terms.iter().sum::<f64>() > TIE * terms.iter().map(|term| term.abs()).sum::<f64>()
}

/// The square of a triangle's least height, and the corner that its longest side leaves.
#[inline]
pub(crate) fn thickness([a, b, c]: [Vec2; 3]) -> (f64, u32) {
    let [first, second, third] = [b - a, c - b, a - c].map(|side| side.norm_squared());
    let longest = first.max(second).max(third);
    ((b - a).perp(&(c - a)).powi(2) / longest, if longest == first { 0 } else { 1 + u32::from(longest != second) })
}

/// Flips away the triangles that are thinner than `least`, as far as that makes the thinnest thicker.
pub(crate) fn without_slivers(triangles: Vec<[u32; 3]>, points: &[Vec2], least: f64) -> Vec<[u32; 3]> {
    let measure = |triangle: [u32; 3]| thickness(triangle.map(|node| points[node as usize]));
    let is_sliver = |&number: &u32| measure(triangles[number as usize]).0 < least * least;
    let mut pending: Vec<u32> = (0..triangles.len() as u32).filter(is_sliver).collect();
    if pending.is_empty() {
        return triangles;
    }
    let mut mesh = Halfedges::new(triangles, points.len());
    let is_thicker = |[a, b, c, d]: [Vec2; 4]| {
        thickness([c, a, d]).0.min(thickness([d, b, c]).0) > thickness([a, b, c]).0.min(thickness([b, a, d]).0)
            || is_in_circle([a, b, c, d]) && thickness([a, b, c]).0 < least * least
    };
    // Each flip should be a gain, but rounding must not make it endless.
    let mut allowance = 16 * mesh.triangles.len();
    while let Some(number) = pending.pop().filter(|_| allowance > 0) {
        let (squared, longest) = measure(mesh.triangles[number as usize]);
        if let Some(pair) =
            (squared < least * least).then(|| mesh.flip_if(3 * number + longest, points, is_thicker)).flatten()
        {
            allowance -= 1;
            // A sliver that lay behind this one may have its turn now.
            let sides = pair.into_iter().flat_map(|number| [3 * number, 3 * number + 1]);
            pending.extend(
                sides.filter(|&half| !mesh.is_border(half)).map(|half| mesh.twins[half as usize] / 3).chain(pair),
            );
        }
    }
    mesh.triangles
}
