//! The depth buffer: what is seen at the centre of each pixel, kept in square tiles.

use std::ops::Range;

use nalgebra::Vector3;
use quadra_geometry::Vec2;
use quadra_solid::Patch;
use rayon::prelude::*;

use crate::{FaceId, Size};

/// The side of a tile, in pixels.
pub(crate) const TILE: usize = 32;

/// A vector in the camera's axes: right, up and forward.
pub(crate) type Seen = Vector3<f32>;

/// What one ray sees.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub depth: f32,
    /// Towards the eye's side.
    pub normal: Seen,
    pub part: u32,
    pub sheet: u32,
    pub patch: Patch,
    pub color: [u8; 3],
    pub is_flat: bool,
    /// Something may lie unseen between it and its neighbours.
    pub is_near_detail: bool,
}

impl Sample {
    /// The patch of the section's faces, and of the background.
    pub const CUT: Patch = Patch { instance: u32::MAX, face: 0 };
    pub const NONE: Sample = Sample {
        depth: f32::INFINITY,
        normal: Seen::new(0.0, 0.0, 0.0),
        part: u32::MAX,
        sheet: 0,
        patch: Sample::CUT,
        color: [0; 3],
        is_flat: true,
        is_near_detail: false,
    };

    #[inline]
    pub fn is_hit(&self) -> bool {
        self.part != u32::MAX
    }

    #[inline]
    pub fn face(&self) -> Option<FaceId> {
        (self.patch != Sample::CUT).then_some(FaceId { part: self.part, patch: self.patch })
    }

    #[inline]
    pub fn is_on_sheet_of(&self, other: &Sample) -> bool {
        self.part == other.part && self.sheet == other.sheet
    }
}

/// A tile's pixels that lie in the picture.
#[derive(Clone)]
pub(crate) struct Tile {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Tile {
    /// The centres of a whole tile's pixels, also those beyond the picture.
    pub fn centers(&self) -> impl Iterator<Item = Vec2> {
        (0..TILE * TILE).map(|i| center(self.columns.start + i % TILE, self.rows.start + i / TILE))
    }
}

#[inline]
pub(crate) fn center(x: usize, y: usize) -> Vec2 {
    Vec2::new(f64::from(x as u32) + 0.5, f64::from(y as u32) + 0.5)
}

/// A list for each tile of a picture. Those where there is nothing are empty, and cost nothing.
pub(crate) struct Tiles<T> {
    size: Size,
    lists: Vec<Vec<T>>,
}

impl<T: Send> Tiles<T> {
    /// Made in parallel.
    pub fn new(size: Size, make: impl Fn(&Tile) -> Vec<T> + Sync) -> Tiles<T> {
        let across = size.width().div_ceil(TILE);
        let numbers = (0..across * size.height().div_ceil(TILE)).into_par_iter().with_max_len(4);
        Tiles { size, lists: numbers.map(|i| make(&tile(size, i % across * TILE, i / across * TILE))).collect() }
    }

    /// The list of the tile that holds a pixel. Beyond the picture it is empty.
    #[inline]
    pub fn around(&self, x: usize, y: usize) -> &[T] {
        if x >= self.size.width() || y >= self.size.height() {
            return &[];
        }
        &self.lists[y / TILE * self.size.width().div_ceil(TILE) + x / TILE]
    }

    pub fn is_empty(&self) -> bool {
        self.lists.iter().all(Vec::is_empty)
    }
}

/// The tile whose first pixel this is.
pub(crate) fn tile(size: Size, x: usize, y: usize) -> Tile {
    Tile { columns: x..size.width().min(x + TILE), rows: y..size.height().min(y + TILE) }
}

pub(crate) type Grid = Tiles<Sample>;

impl Grid {
    /// The row of the tile that holds a pixel.
    #[inline]
    pub fn row(&self, x: usize, y: usize) -> &[Sample; TILE] {
        self.around(x, y).as_chunks().0.get(y % TILE).unwrap_or(&[Sample::NONE; TILE])
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> &Sample {
        &self.row(x, y)[x % TILE]
    }
}
