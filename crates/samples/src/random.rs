//! Families of random trees.

use std::ops::Range;

use quadra_solid::Operation;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Leaf, Step, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Nothing coincides.
    Generic,
    /// Sizes and places are on a coarse grid, so faces coincide and touch all the time.
    Lattice,
    /// A lattice with wedges, rounded blocks and profiles too. Each primitive is spun about its axis and reaches its
    /// place by its own chain of motions, and the whole is between 0.001 mm and 100 m across.
    Disguised,
    /// A lattice, some of whose branches are mirrored or unevenly scaled.
    Stretched,
}

/// The seeds to try: the first `usual`, unless `QUADRA_SEEDS` is set to a range such as `0..5000`.
pub fn seeds(usual: u64) -> Range<u64> {
    let parse = |text: String| text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    std::env::var("QUADRA_SEEDS").map_or(0..usual, |text| parse(text).expect("QUADRA_SEEDS is FROM..TO"))
}

impl Family {
    pub const ALL: [Family; 4] = [Family::Generic, Family::Lattice, Family::Disguised, Family::Stretched];

    /// A tree of three to eight primitives.
    pub fn tree(self, seed: u64) -> Tree {
        let [a, b] = self.pair(seed);
        a.with(
            [Operation::Union, Operation::Difference, Operation::Union, Operation::Intersection][seed as usize % 4],
            b,
        )
    }

    /// Two trees in the same frame.
    pub fn pair(self, seed: u64) -> [Tree; 2] {
        let mut random = ChaCha8Rng::seed_from_u64(4 * seed + self as u64);
        let (angle, size) = (random.random_range(0.0..90.0), 10f64.powi(random.random_range(-4..=4)));
        let mut maker = Maker { family: self, random, angle };
        [2..6, 1..4].map(|counts| {
            let count = maker.random.random_range(counts);
            let tree = maker.tree(count);
            match self {
                Family::Disguised => tree.at(Step::Scale([size; 3])),
                _ if seed.is_multiple_of(5) => tree,
                _ => tree.at(Step::Rotate(angle, TILT)),
            }
        })
    }
}

const TILT: [f64; 3] = [1.0, 2.0, 3.0];

struct Maker {
    family: Family,
    random: ChaCha8Rng,
    angle: f64,
}

impl Maker {
    fn tree(&mut self, count: usize) -> Tree {
        use Operation::{Difference, Intersection, Union};
        let tree = if count == 1 {
            self.placed_leaf()
        } else {
            let second = if self.random.random_bool(0.7) { 1 } else { self.random.random_range(1..count) };
            let operation = self.pick(&[Union, Union, Union, Difference, Difference, Intersection]);
            self.tree(count - second).with(operation, self.tree(second))
        };
        if self.family == Family::Stretched && self.random.random_bool(0.3) {
            return tree.at(Step::Scale([0; 3].map(|_| self.pick(&[1.0, 1.0, -1.0, 2.0, 0.5]))));
        }
        tree
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there is a choice")
    }

    /// Twice a number in the range, which is whole on a lattice.
    fn length(&mut self, low: i32, high: i32) -> f64 {
        2.0 * match self.family {
            Family::Generic => self.random.random_range(f64::from(low)..f64::from(high)),
            _ => f64::from(self.random.random_range(low..=high)),
        }
    }

    fn leaf(&mut self) -> Leaf {
        let (size, radius) = ([0; 3].map(|_| self.length(2, 6)), self.length(1, 3));
        match self.random.random_range(0..if self.family == Family::Disguised { 11 } else { 7 }) {
            0 | 1 => Leaf::Block(size),
            2 | 3 => Leaf::Cylinder(radius, size[2]),
            4 => Leaf::Cone(self.length(2, 3), self.pick(&[0.0, 0.0, 2.0]), self.length(2, 4)),
            5 => Leaf::Sphere(radius),
            6 => Leaf::Torus(self.length(2, 3), self.length(1, 2).min(self.pick(&[2.0, 2.0, 3.0]))),
            7 => Leaf::Wedge(size),
            8 => Leaf::RoundedBlock(size, 2.0),
            9 => Leaf::Slab(size[0], size[1], 2.0, size[2]),
            _ => Leaf::Ring(
                self.length(2, 3),
                size[2],
                2.0,
                self.length(0, 2),
                self.pick(&[360.0, 360.0, 90.0, 180.0, 270.0]),
            ),
        }
    }

    fn placed_leaf(&mut self) -> Tree {
        let leaf = self.leaf();
        let is_round = matches!(leaf, Leaf::Cylinder(..) | Leaf::Cone(..) | Leaf::Sphere(_) | Leaf::Torus(..));
        let (mut tree, shift) = (Tree::Leaf(leaf), [0; 3].map(|_| self.length(-1, 1)));
        if self.family == Family::Generic {
            let axis = [self.random.random_range(-1.0..1.0), self.random.random_range(-1.0..1.0), 0.5];
            return tree.at(Step::Rotate(self.random.random_range(0.0..180.0), axis)).at(Step::Translate(shift));
        }
        if self.family == Family::Disguised && is_round {
            tree = tree.at(Step::Rotate(self.random.random_range(0.0..360.0), [0.0, 0.0, 1.0]));
        }
        let (angle, axis) =
            (self.pick(&[0.0, 0.0, 90.0, -90.0, 180.0]), self.pick(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
        tree = if angle == 0.0 { tree } else { tree.at(Step::Rotate(angle, axis)) }.at(Step::Translate(shift));
        if self.family == Family::Disguised {
            let part = self.random.random_range(-180.0..180.0);
            tree = tree.at(Step::Rotate(part, TILT)).at(Step::Rotate(self.angle - part, TILT));
        }
        tree
    }
}
