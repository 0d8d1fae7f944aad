//! Deciding, once, which faces lie on the same surface.

use quadra_geometry::tolerance::Tolerance;
use quadra_geometry::{Aabb, Vec3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Instance, Patch};
use crate::kinds::{Nearness, of_kind};
use crate::{Chart, Sheet, Symmetry, Tube};

/// Keys of equal sheets differ by less than half this many tolerances.
const BUCKET: f64 = 32.0;
/// The balls around equal tubes are within this share of their radius of each other.
const NEARBY: f64 = 0.05;

/// Gives each instance its sheets, and returns those with the faces on each.
pub(super) fn sheets(
    instances: &mut [Instance],
    extent: &Aabb,
    tolerance: &Tolerance,
) -> (Vec<Sheet>, Vec<SmallVec<[Patch; 2]>>) {
    let center = if extent.is_empty() { Vec3::zeros() } else { extent.center() };
    let mut table =
        Table { sheets: Vec::new(), buckets: FxHashMap::default(), near: Nearness { center, tolerance: *tolerance } };
    // Faces come first, so that a divider never displaces one.
    for dividers in [false, true] {
        for instance in instances.iter_mut() {
            let (primitive, faces) = (&instance.primitive, instance.primitive.faces().len());
            let numbers = if dividers { faces..faces + primitive.dividers.len() } else { 0..faces };
            let sheets = numbers.map(|number| primitive.sheet(number, &instance.motion, tolerance.noise));
            instance.sheets.extend(sheets.map(|sheet| table.find(sheet)));
        }
    }
    let mut patches = vec![SmallVec::<[Patch; 2]>::new(); table.sheets.len()];
    for (index, instance) in instances.iter().enumerate() {
        for face in 0..instance.primitive.faces().len() {
            patches[instance.sheet_of(face) as usize].push(Patch { instance: index as u32, face: face as u32 });
        }
    }
    for (sheet, _) in table.sheets.iter_mut().zip(&patches).filter(|own| own.1.iter().any(|patch| patch.face > 0)) {
        sheet.extend();
    }
    (table.sheets, patches)
}

struct Table {
    sheets: Vec<Sheet>,
    buckets: FxHashMap<i64, SmallVec<[u32; 2]>>,
    near: Nearness,
}

impl Table {
    /// The number of the first sheet that equals this one, and whether its sides are swapped.
    fn find(&mut self, sheet: Sheet) -> (u32, bool) {
        let key = self.key(&sheet) / (BUCKET * self.near.tolerance.length);
        let (own, nearest_other) = (key.floor() as i64, (2.0 * key.round() - key.floor() - 1.0) as i64);
        let candidates = [own, nearest_other].into_iter().filter_map(|bucket| self.buckets.get(&bucket)).flatten();
        if let Some(&found) = candidates.filter(|&&other| self.same(&self.sheets[other as usize], &sheet)).min() {
            let swapped =
                sheet.is_plane() && self.sheets[found as usize].surface.anchor().1.dot(&sheet.surface.anchor().1) < 0.0;
            return (found, swapped);
        }
        let index = self.sheets.len() as u32;
        self.buckets.entry(own).or_default().push(index);
        self.sheets.push(sheet);
        (index, false)
    }

    /// A length that is nearly the same for equal sheets, and seldom for others.
    fn key(&self, sheet: &Sheet) -> f64 {
        let (point, axis) = sheet.placement();
        match (sheet.stretch(), sheet.traits().symmetry) {
            // Equal tubes may have other landmarks, so they are all compared.
            (_, Symmetry::None) => 0.0,
            (None, _) => of_kind!(sheet.surface, kind => kind.key(&self.near)),
            (Some(_), Symmetry::Cylindrical) => self.near.key_of_axis(point, axis),
            (Some(_), Symmetry::Planar | Symmetry::Spherical | Symmetry::Axial) => self.near.key_of_point(point),
        }
    }

    fn same(&self, a: &Sheet, b: &Sheet) -> bool {
        if a.tube().is_some() || b.tube().is_some() {
            let ((first, reach), (second, _)) = (a.ball(), b.ball());
            let is_same = |(own, other): (&Tube, &Tube)| own.equals(other, self.near.tolerance.length);
            return (first - second).norm() < NEARBY * reach
                && a.stretch() == b.stretch()
                && a.tube().zip(b.tube()).is_some_and(is_same);
        }
        if a.stretch().is_some() || b.stretch().is_some() {
            return a.surface.kind() == b.surface.kind() && self.lies_on(a, b) && self.lies_on(b, a);
        }
        of_kind!(a.surface, kind => kind.equals(&b.surface, &self.near))
    }

    /// Stretched sheets have no unique parameters, so their points are compared.
    fn lies_on(&self, a: &Sheet, b: &Sheet) -> bool {
        let chart = Chart::new(a, Vec3::x());
        let window =
            chart.window_over(Aabb::around(self.near.center, Vec3::repeat(self.near.tolerance.size / 2.0)).corners());
        (1..=16).all(|i| {
            let [t, s] = [0.754_877_7, 0.569_840_3].map(|step| (step * f64::from(i)).fract());
            let point = chart.point(std::f64::consts::TAU * t, window.s[0] + window.size().y * s);
            b.level(point).abs() <= self.near.tolerance.length
        })
    }
}
