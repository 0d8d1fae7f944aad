//! Gauss and Kronrod rules.

use super::flux::Flux;

/// Nodes and weights on `-1..1`. Exact to degree 5.
pub(super) const GAUSS_3: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

/// The positive nodes of the 21-point Kronrod rule, with its weights and those of the 10-point Gauss rule within it.
pub(super) const KRONROD_21: [(f64, f64, f64); 10] = [
    (0.995_657_163_025_808_1, 0.011_694_638_867_371_874, 0.0),
    (0.973_906_528_517_171_7, 0.032_558_162_307_964_725, 0.066_671_344_308_688_14),
    (0.930_157_491_355_708_2, 0.054_755_896_574_351_995, 0.0),
    (0.865_063_366_688_984_5, 0.075_039_674_810_919_96, 0.149_451_349_150_580_6),
    (0.780_817_726_586_416_9, 0.093_125_454_583_697_6, 0.0),
    (0.679_409_568_299_024_4, 0.109_387_158_802_297_64, 0.219_086_362_515_982_04),
    (0.562_757_134_668_604_7, 0.123_491_976_262_065_84, 0.0),
    (0.433_395_394_129_247_2, 0.134_709_217_311_473_34, 0.269_266_719_309_996_35),
    (0.294_392_862_701_460_2, 0.142_775_938_577_060_09, 0.0),
    (0.148_874_338_981_631_22, 0.147_739_104_901_338_49, 0.295_524_224_714_752_87),
];
const KRONROD_MIDDLE: f64 = 0.149_445_554_002_916_9;

/// A range is halved until the two rules agree to this share of its area. The Kronrod result, which is the one
/// kept, is then several digits better still.
const AGREEMENT: f64 = 3e-8;
/// Bounds the work on an integrand that is all rounding error.
const MOST_HALVINGS: u32 = 200;

/// Integrates a smooth function. An error below `negligible` needs no second look.
pub(super) fn adaptive(mut f: impl FnMut(f64) -> Flux, range: [f64; 2], negligible: f64) -> Flux {
    let mut pending = std::collections::VecDeque::new();
    let (mut total, mut halvings, mut allowed) = (Flux::ZERO, 0, None);
    let mut next = Some(range);
    while let Some([from, to]) = next {
        let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
        let (mut fine, mut coarse) = (f(middle) * KRONROD_MIDDLE, Flux::ZERO);
        for (node, kronrod, gauss) in KRONROD_21 {
            let pair = f(middle - half * node) + f(middle + half * node);
            fine = fine + pair * kronrod;
            coarse = coarse + pair * gauss;
        }
        let allowed = *allowed.get_or_insert(negligible.max(AGREEMENT * fine.area() * half));
        if fine.distance(&coarse) * half <= allowed || halvings == MOST_HALVINGS {
            total = total + fine * half;
        } else {
            halvings += 1;
            pending.extend([[from, middle], [middle, to]]);
        }
        next = pending.pop_front();
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_are_exact_to_their_degrees() {
        let kronrod = |power: i32| 2.0 * KRONROD_21.iter().map(|rule| rule.0.powi(power) * rule.1).sum::<f64>();
        let gauss = |power: i32| 2.0 * KRONROD_21.iter().map(|rule| rule.0.powi(power) * rule.2).sum::<f64>();
        assert!((kronrod(0) + KRONROD_MIDDLE - 2.0).abs() < 1e-15);
        assert!((kronrod(30) - 2.0 / 31.0).abs() < 1e-15);
        assert!((gauss(18) - 2.0 / 19.0).abs() < 1e-15);
    }
}
