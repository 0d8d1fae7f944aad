//! STEP's curves and surfaces.

use quadra_boundary::{Geometry, RationalSurface, Spline};
use quadra_geometry::{Motion, Surface, Vec3};

use super::entities::{Entities, Id, boolean, list, real};

pub(super) fn curve(file: &mut Entities, geometry: &Geometry, [from, to]: [Vec3; 2]) -> Id {
    match geometry {
        Geometry::Line => {
            let (point, direction) = (file.point(from.as_slice()), file.direction(to - from));
            let vector = file.add(format_args!("VECTOR('',{direction},1.)"));
            file.add(format_args!("LINE('',{point},{vector})"))
        }
        Geometry::Ellipse { center, major, minor, .. } => {
            let placement = file.placement(*center, major.cross(minor), *major);
            if let Some(radius) = geometry.radius() {
                return file.add(format_args!("CIRCLE('',{placement},{})", real(radius)));
            }
            file.add(format_args!("ELLIPSE('',{placement},{},{})", real(major.norm()), real(minor.norm())))
        }
        Geometry::Spline(curve) => spline(file, curve, 3, from == to),
    }
}

pub(super) fn spline(
    file: &mut Entities,
    Spline { controls, knots }: &Spline,
    dimension: usize,
    is_closed: bool,
) -> Id {
    let controls = list(controls.iter().map(|point| file.point(&point.as_slice()[..dimension])).collect::<Vec<_>>());
    let runs = || knots.chunk_by(|a, b| a == b);
    let (counts, knots, is_closed) =
        (list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0]))), boolean(is_closed));
    file.add(format_args!(
        "B_SPLINE_CURVE_WITH_KNOTS('',3,{controls},.UNSPECIFIED.,{is_closed},.F.,{counts},{knots},.UNSPECIFIED.)"
    ))
}

/// Of a natural face, with its chart's frame and a point on it.
pub(super) fn surface(file: &mut Entities, surface: &Surface, mut frame: Motion, point: Vec3) -> Id {
    if let Surface::Cone { apex, axis, .. } = *surface {
        // Some readers take no radius of zero, and a slender cone's apex is far away.
        frame.shift = apex + axis * (point - apex).dot(&axis);
    }
    let placement = file.frame(&frame);
    match *surface {
        Surface::Plane { .. } => file.add(format_args!("PLANE('',{placement})")),
        Surface::Cylinder { radius, .. } => {
            file.add(format_args!("CYLINDRICAL_SURFACE('',{placement},{})", real(radius)))
        }
        Surface::Sphere { radius, .. } => file.add(format_args!("SPHERICAL_SURFACE('',{placement},{})", real(radius))),
        Surface::Cone { apex, sin, cos, .. } => {
            let radius = (frame.shift - apex).norm() * sin / cos;
            file.add(format_args!("CONICAL_SURFACE('',{placement},{},{})", real(radius), real(sin.atan2(cos))))
        }
        Surface::Torus { major, minor, .. } if major >= minor => {
            file.add(format_args!("TOROIDAL_SURFACE('',{placement},{},{})", real(major), real(minor)))
        }
        Surface::Torus { major, minor, .. } => {
            let is_apple = boolean(major > 0.0);
            file.add(format_args!(
                "DEGENERATE_TOROIDAL_SURFACE('',{placement},{},{},{is_apple})",
                real(major.abs()),
                real(minor)
            ))
        }
    }
}

pub(super) fn rational(file: &mut Entities, RationalSurface { axes, controls }: &RationalSurface) -> Id {
    let mut points_of =
        |row: &Vec<(Vec3, f64)>| list(row.iter().map(|own| file.point(own.0.as_slice())).collect::<Vec<_>>());
    let points = list(controls.iter().map(&mut points_of).collect::<Vec<_>>());
    let weights = list(controls.iter().map(|row| list(row.iter().map(|own| real(own.1)))));
    let both = |each: &dyn Fn(usize) -> String| format!("{},{}", each(0), each(1));
    let (degrees, closed) = (both(&|k| axes[k].degree().to_string()), both(&|k| boolean(axes[k].is_closed()).into()));
    let counts = both(&|k| list(axes[k].knots().iter().map(|knot| knot.1)));
    let knots = both(&|k| list(axes[k].knots().iter().map(|knot| real(knot.0))));
    file.add(format_args!(
        "(BOUNDED_SURFACE()B_SPLINE_SURFACE({degrees},{points},.UNSPECIFIED.,{closed},.F.)\
         B_SPLINE_SURFACE_WITH_KNOTS({counts},{knots},.UNSPECIFIED.)GEOMETRIC_REPRESENTATION_ITEM()\
         RATIONAL_B_SPLINE_SURFACE({weights})REPRESENTATION_ITEM('')SURFACE())"
    ))
}
