//! The exact boundary, judged by counting its curves and by where they lie.

use quadra_boundary::{Boundary, Geometry, RationalSurface};
use quadra_geometry::Vec3;

use super::*;

/// Each edge's curve lies on its faces.
fn judge(boundary: &Boundary) -> Result<(), String> {
    let (topology, model) = (boundary.topology, boundary.topology.model());
    for (edge, curve) in topology.edges().iter().zip(&boundary.curves) {
        let [from, to] = edge.ends.map(|end| topology.vertices()[end as usize]);
        let at = |share: f64| match curve {
            Geometry::Line => from.point.lerp(&to.point, share),
            Geometry::Ellipse { center, major, minor, angles: [first, last] } => {
                let (sin, cos) = (first + share * (last - first)).sin_cos();
                center + major * cos + minor * sin
            }
            Geometry::Spline(spline) => spline.at(share * spline.knots[spline.knots.len() - 1]),
        };
        for point in (0..=97).map(|step| at(f64::from(step) / 97.0)) {
            let stray = edge.uses.iter().map(|side| model.sheet(side.sheet).distance(point).abs()).fold(0.0, f64::max);
            if stray > 1e-7 * model.tolerance().size && topology.remedy().is_none() {
                return Err(format!("an edge strays {:.1e} of the size from its face", stray / model.tolerance().size));
            }
        }
    }
    Ok(())
}

#[test]
fn random_trees_are_built_soundly_or_refused_and_seldom_refused() {
    let (mut built, mut refused) = (0, 0);
    check_trees(30, |family, model| {
        match Topology::of(model.clone()).and_then(|topology| Ok(judge(&Boundary::of(&topology)?))) {
            Ok(verdict) => {
                built += 1;
                verdict
            }
            Err(error) if family == Family::Generic => Err(error.to_string()),
            Err(_) => {
                refused += 1;
                Ok(())
            }
        }
    });
    assert!(refused * 50 <= built, "{built} built, {refused} refused");
}

/// Lines, circles, ellipses and splines.
fn curves(tree: Tree) -> [usize; 4] {
    let topology = Topology::of(model(&tilted(tree))).unwrap();
    let boundary = Boundary::of(&topology).unwrap();
    judge(&boundary).unwrap();
    let mut counts = [0; 4];
    for geometry in &boundary.curves {
        counts[match geometry {
            Geometry::Line => 0,
            Geometry::Ellipse { .. } => 1 + usize::from(geometry.radius().is_none()),
            Geometry::Spline(_) => 3,
        }] += 1;
    }
    counts
}

#[test]
fn a_rounded_block_has_only_lines_and_circles() {
    assert_eq!(curves(Tree::Leaf(Leaf::RoundedBlock([6.0, 8.0, 10.0], 1.0))), [24, 24, 0, 0]);
}

#[test]
fn a_plane_cuts_a_cone_in_a_true_ellipse() {
    let lid = placed(Leaf::Block([20.0; 3]), [-10.0, -10.0, 4.0]).at(Step::Rotate(15.0, [1.0, 0.0, 0.0]));
    let [lines, circles, ellipses, splines] =
        curves(Tree::Leaf(Leaf::Cone(4.0, 0.0, 8.0)).with(Operation::Difference, lid));
    assert_eq!([lines, circles, ellipses.min(1), splines], [1, 1, 1, 0]);
}

#[test]
fn an_oval_rod_ends_in_true_ellipses() {
    assert_eq!(curves(Tree::Leaf(Leaf::Cylinder(2.0, 5.0)).at(Step::Scale([3.0, 1.0, 1.0]))), [1, 0, 2, 0]);
}

#[test]
fn a_void_belongs_to_the_lump_around_it() {
    let shell =
        |outer: f64| Tree::Leaf(Leaf::Sphere(outer)).with(Operation::Difference, Tree::Leaf(Leaf::Sphere(outer - 1.0)));
    let topology = Topology::of(model(&shell(2.0).with(Operation::Union, shell(5.0)))).unwrap();
    let radius = |shell: &[usize]| topology.point_on(&topology.faces()[shell[0]]).norm().round();
    let radii = |lump: &quadra_boundary::Lump| {
        (radius(&lump.outer), lump.voids.iter().map(|void| radius(void)).collect::<Vec<_>>())
    };
    assert_eq!(
        Boundary::of(&topology).unwrap().lumps.iter().map(radii).collect::<Vec<_>>(),
        [(5.0, vec![4.0]), (2.0, vec![1.0])]
    );
}

/// The first patch of the net is evaluated from its definition, as a reader of the file would.
#[test]
fn a_rational_surface_lies_on_its_ellipsoid() {
    let topology = Topology::of(model(&Tree::Leaf(Leaf::Sphere(1.0)).at(Step::Scale([2.0, 3.0, 5.0])))).unwrap();
    let RationalSurface { controls, .. } = RationalSurface::of(&topology, &topology.faces()[0]);
    let bernstein = |x: f64| [(1.0 - x) * (1.0 - x), 2.0 * x * (1.0 - x), x * x];
    for (u, v) in [(0.1, 0.9), (0.5, 0.5), (0.8, 0.3)] {
        let terms = (0..9).map(|k| (controls[k / 3][k % 3], bernstein(u)[k / 3] * bernstein(v)[k % 3]));
        let (sum, weight) = terms.fold((Vec3::zeros(), 0.0), |sum, ((point, weight), share)| {
            (sum.0 + point * weight * share, sum.1 + weight * share)
        });
        assert!(((sum / weight).component_div(&Vec3::new(2.0, 3.0, 5.0)).norm() - 1.0).abs() < 1e-14);
    }
}

/// A ball and the ring meet in a curve that turns two sharp corners.
#[test]
fn a_spline_follows_an_edge_round_a_kink() {
    let tree = turned(Leaf::Block([12.0, 12.0, 10.0]), 90.0, 0, [2.0, -2.0, 0.0])
        .with(Operation::Union, turned(Leaf::Torus(4.0, 2.0), 180.0, 0, [-2.0, 2.0, -2.0]))
        .with(Operation::Union, turned(Leaf::Block([12.0, 10.0, 12.0]), 90.0, 0, [0.0, -2.0, 2.0]))
        .with(Operation::Union, turned(Leaf::Sphere(4.0), 90.0, 0, [0.0, -2.0, 2.0]))
        .with(Operation::Union, placed(Leaf::Sphere(2.0), [-2.0, -2.0, 2.0]));
    judge(&Boundary::of(&Topology::of(model(&tree)).unwrap()).unwrap()).unwrap();
}

/// The top of the ring, the bore and a side of the block all touch at one point.
#[test]
fn curves_that_stop_well_short_of_a_triple_tangency_are_drawn_on_to_it() {
    let stock = placed(Leaf::Block([4.0, 12.0, 4.0]), [2.0; 3])
        .with(Operation::Union, turned(Leaf::Torus(4.0, 2.0), 180.0, 0, [-2.0, -2.0, 0.0]))
        .with(Operation::Union, turned(Leaf::Sphere(2.0), 90.0, 1, [0.0, 2.0, -2.0]));
    let tool = turned(Leaf::Cone(6.0, 2.0, 8.0), 90.0, 1, [2.0, 0.0, -2.0])
        .with(Operation::Union, turned(Leaf::Cylinder(2.0, 8.0), -90.0, 0, [0.0, -2.0, 2.0]))
        .with(Operation::Union, turned(Leaf::Cone(6.0, 0.0, 6.0), 90.0, 0, [-2.0, -2.0, 2.0]));
    let tilt = Step::Rotate(66.402_070_523_422_72, [1.0, 2.0, 3.0]);
    let tree = stock.at(tilt).with(Operation::Difference, tool.at(tilt));
    judge(&Boundary::of(&Topology::of(model(&tree)).unwrap()).unwrap()).unwrap();
}

/// The ring is all but tangent to its neighbours, so the ends of their traces are bridged.
#[test]
fn a_spline_stays_on_its_faces_where_its_trace_is_bridged() {
    let tilt = Step::Rotate(10.585_462_804_965_491, [1.0, 2.0, 3.0]);
    let round = turned(Leaf::Sphere(4.0), -90.0, 1, [2.0, 0.0, -2.0])
        .with(Operation::Union, turned(Leaf::Cylinder(4.0, 8.0), -90.0, 0, [2.0, -2.0, 0.0]))
        .with(Operation::Union, placed(Leaf::Torus(4.0, 2.0), [-2.0, -2.0, 2.0]))
        .with(Operation::Difference, placed(Leaf::Cylinder(2.0, 4.0), [0.0, 0.0, 2.0]));
    let block = turned(Leaf::Block([4.0, 8.0, 4.0]), 180.0, 1, [2.0, 2.0, 0.0]);
    let tree = round.at(tilt).with(Operation::Union, block.at(tilt));
    judge(&Boundary::of(&Topology::of(model(&tree)).unwrap()).unwrap()).unwrap();
}

/// For a fiftieth of a radian, lines of the rod meet the ring four times instead of twice.
#[test]
fn a_trace_is_followed_where_it_briefly_doubles_back() {
    let posed =
        |leaf, degrees, axis, shift| Tree::Leaf(leaf).at(Step::Rotate(degrees, axis)).at(Step::Translate(shift));
    let ring = posed(
        Leaf::Torus(4.036_037_081_807_503, 2.0),
        121.594_798_234_429_3,
        [-0.606_655_320_941_525_3, 0.580_797_568_266_235_4, 0.5],
        [-0.876_116_620_903_855_1, -0.049_290_338_340_544_08, 1.238_961_941_405_600_3],
    );
    let rod = posed(
        Leaf::Cylinder(4.492_979_570_516_503, 6.203_357_615_446_668),
        66.345_280_201_124_37,
        [-0.242_668_799_521_997_6, 0.254_088_903_233_657_96, 0.5],
        [1.261_087_003_824_017_4, 0.827_207_790_950_847_5, 0.625_689_095_522_854],
    );
    let tilt = Step::Rotate(46.533_159_509_255_036, [1.0, 2.0, 3.0]);
    let model = model(&ring.at(tilt).with(Operation::Union, rod.at(tilt)));
    let topology = Topology::of(model.clone()).unwrap();
    // The measures use no edges.
    assert!((topology.volume() / model.measures().unwrap().volume - 1.0).abs() < 1e-6);
    judge(&Boundary::of(&topology).unwrap()).unwrap();
}
