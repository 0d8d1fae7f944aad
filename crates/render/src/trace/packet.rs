//! Up to 64 rays at once: where they pass through sheets, in vector registers, and sets of them, as bits.

use quadra_geometry::{Surface, Vec2, Vec3};
use quadra_solid::{Curve, Sheet};
use wide::f64x4;

use crate::Viewport;

pub(super) const WIDTH: usize = 64;
const QUADS: usize = WIDTH / 4;
const NEVER: f64x4 = f64x4::from_array([f64::INFINITY; 4]);

/// A number for each ray.
pub(super) type Depths = [f64x4; QUADS];
/// A bit for each ray.
pub(super) type Mask = u64;

type Vectors = [f64x4; 3];

/// Where each ray enters the inside of a sheet, and where it leaves. For a miss they are equal, or not numbers.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub ends: [Depths; 2],
}

impl Passage {
    pub const NONE: Passage = Passage { ends: [[NEVER; QUADS]; 2] };
}

#[derive(Default)]
pub(super) struct Packet {
    /// Their points at depth zero, and their change with depth.
    rays: [[Vectors; 2]; QUADS],
    count: usize,
}

impl Packet {
    /// Takes up the rays through `count` points of the screen.
    #[inline]
    pub fn load(&mut self, viewport: &Viewport, count: usize, pixel: impl Fn(usize) -> Vec2) {
        self.count = count;
        let (first, rates) = (pixel(0), viewport.ray_rates());
        let (base, quads) = (viewport.ray(first), self.quads());
        for (quad, ray) in self.rays[..quads].iter_mut().enumerate() {
            let (mut x, mut y) = ([0.0; 4], [0.0; 4]);
            for lane in 0..4 {
                let offset = pixel((4 * quad + lane).min(count - 1)) - first;
                (x[lane], y[lane]) = (offset.x, offset.y);
            }
            for end in 0..2 {
                let across = plus(splat(base[end]), splat(rates[end][0]), f64x4::from_array(x));
                ray[end] = plus(across, splat(rates[end][1]), f64x4::from_array(y));
            }
        }
    }

    #[inline]
    fn quads(&self) -> usize {
        self.count.div_ceil(4)
    }

    /// The rays for which `test` holds, given the number of each four.
    #[inline]
    pub fn such_that(&self, test: impl Fn(usize) -> f64x4) -> Mask {
        let bits = (0..self.quads()).fold(0, |bits, quad| bits | Mask::from(test(quad).to_bitmask()) << (4 * quad));
        bits & (Mask::MAX >> (WIDTH - self.count))
    }

    /// How many times a line can pass through the inside of a sheet.
    pub fn passages_through(sheet: &Sheet) -> usize {
        if let Surface::Torus { .. } = sheet.surface { 2 } else { 1 }
    }

    /// Fills `passages`, truly at least between the depths of `range`.
    pub fn pass(&self, sheet: &Sheet, range: [f64; 2], passages: &mut [Passage]) {
        let first = &mut passages[0];
        match sheet.surface {
            _ if sheet.stretch().is_some() => self.pass_singly(sheet, range, passages),
            Surface::Plane { point, normal } => self.each(point, first, |from, step| plane(from, step, splat(normal))),
            Surface::Sphere { center, radius } => self.each(center, first, |from, step| ball(from, step, radius)),
            Surface::Cylinder { point, axis, radius } => {
                let axis = splat(axis);
                let across = |vector| plus(vector, axis, -dot(vector, axis));
                self.each(point, first, |from, step| ball(across(from), across(step), radius));
            }
            Surface::Cone { apex, axis, sin, cos } => {
                let start = f64x4::splat(range[0]);
                let ends = |from, step| cone(plus(from, step, start), step, splat(axis), sin / cos);
                self.each(apex, first, |from, step| ends(from, step).map(|end| end + start));
            }
            Surface::Torus { .. } => self.pass_singly(sheet, range, passages),
        }
    }

    #[inline]
    fn each(&self, anchor: Vec3, passage: &mut Passage, ends: impl Fn(Vectors, Vectors) -> [f64x4; 2]) {
        let anchor = splat(anchor);
        for (quad, &[origin, step]) in self.rays[..self.quads()].iter().enumerate() {
            let from = [origin[0] - anchor[0], origin[1] - anchor[1], origin[2] - anchor[2]];
            [passage.ends[0][quad], passage.ends[1][quad]] = ends(from, step);
        }
    }

    fn pass_singly(&self, sheet: &Sheet, range: [f64; 2], passages: &mut [Passage]) {
        passages.fill(Passage::NONE);
        for ray in 0..self.count {
            let [origin, direction] =
                self.rays[ray / 4].map(|vector| Vec3::from(vector.map(|parts| parts.as_array()[ray % 4])));
            let cut = sheet.cut(&Curve::Line { origin, direction }, range);
            let starts_inside = cut.levels.iter().find(|level| level.abs() > sheet.noise).is_some_and(|l| *l < 0.0);
            let depths = starts_inside.then_some(f64::NEG_INFINITY).into_iter().chain(cut.crossings);
            for (end, depth) in passages.iter_mut().flat_map(|passage| &mut passage.ends).zip(depths) {
                end[ray / 4].as_mut_array()[ray % 4] = depth;
            }
        }
    }
}

/// The numbers of the rays in a set.
#[inline]
pub(super) fn members(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let ray = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        ray
    })
}

#[inline]
fn plane(from: Vectors, step: Vectors, normal: Vectors) -> [f64x4; 2] {
    // Adding zero drops the sign of −0, so that a parallel ray leaves at +∞ if it is inside, and else at −∞.
    let rate = dot(step, normal) + f64x4::ZERO;
    let (depth, enters) = (-dot(from, normal) / rate, rate.simd_lt(f64x4::ZERO));
    [enters.select(depth, -NEVER), enters.select(NEVER, depth)]
}

/// Measured from the nearest point, which stays accurate however far off the eye is.
#[inline]
fn ball(from: Vectors, step: Vectors, radius: f64) -> [f64x4; 2] {
    let slowness = f64x4::ONE / (dot(step, step) + f64x4::splat(1e-100));
    let nearest = -dot(from, step) * slowness;
    let gap = plus(from, step, nearest);
    let half_chord = ((f64x4::splat(radius * radius) - dot(gap, gap)) * slowness).sqrt();
    [nearest - half_chord, nearest + half_chord]
}

/// One nappe, whose radius is `flare` times the height above the apex.
#[inline]
fn cone(from: Vectors, step: Vectors, axis: Vectors, flare: f64) -> [f64x4; 2] {
    let (height, climb) = (dot(from, axis), dot(step, axis));
    let (from, step) = (plus(from, axis, -height), plus(step, axis, -climb));
    let [radius, growth] = [height, climb].map(|along| along * flare);
    let quadratic = dot(step, step) - growth * growth;
    let (linear, constant) = (dot(from, step) - radius * growth, dot(from, from) - radius * radius);
    // A steep ray passes from one nappe to the other, so it cannot miss.
    let (is_steep, discriminant) = (quadratic.simd_lt(f64x4::ZERO), linear * linear - quadratic * constant);
    let scaled = -(linear + is_steep.select(discriminant.abs(), discriminant).sqrt().copysign(linear));
    let (far, near) = (scaled / quadratic, constant / scaled);
    let [low, high] = [far.fast_min(near), far.fast_max(near)];
    let (climbs, is_on_nappe) = (f64x4::ZERO.simd_lt(climb), f64x4::ZERO.simd_lt(height + climb * near));
    [
        is_steep.select(climbs.select(high, -NEVER), is_on_nappe.select(low, NEVER)),
        is_steep.select(climbs.select(NEVER, low), high),
    ]
}

#[inline]
fn splat(vector: Vec3) -> Vectors {
    [f64x4::splat(vector.x), f64x4::splat(vector.y), f64x4::splat(vector.z)]
}

#[inline]
fn dot(a: Vectors, b: Vectors) -> f64x4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn plus(a: Vectors, b: Vectors, factor: f64x4) -> Vectors {
    [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor]
}
