//! DXF in millimetres, with a layer for each part.

mod frame;
mod groups;

use std::f64::consts::TAU;
use std::io::{self, Write};

use quadra_geometry::Aabb;

use super::{Axes, Course, Drawing, Stroke, number};
use groups::Groups;

pub fn write(drawings: &[Drawing], axes: Axes, out: &mut dyn Write) -> io::Result<()> {
    let layers = layer_names(drawings);
    let strokes: Vec<Vec<Stroke>> =
        drawings.iter().map(|drawing| axes.loops(drawing.section).flatten().collect()).collect();
    let bounds = Aabb::of_points(strokes.iter().flatten().flat_map(Stroke::extremes).map(|point| point.push(0.0)));
    let text = frame::around(&layers, &bounds, |file| {
        for (strokes, layer) in strokes.iter().zip(&layers) {
            strokes.iter().for_each(|stroke| add_stroke(file, layer, stroke));
        }
    });
    out.write_all(text.as_bytes())
}

/// A layer's name cannot hold some characters, nor start or end with a space, and must differ from the others in more
/// than case. `Defpoints` is never plotted, and `^` starts an escape.
fn layer_names(drawings: &[Drawing]) -> Vec<String> {
    let mut taken = rustc_hash::FxHashSet::from_iter(["", "0", "defpoints"].map(String::from));
    let name = |drawing: &Drawing| {
        let safe = drawing.name.replace(|c: char| c.is_control() || "<>/\\\":;?*|=`,^".contains(c), "_");
        let stem = safe[..safe.floor_char_boundary(200)].trim();
        let numbered = (2..).map(|number| format!("{stem} ({number})").trim_start().to_owned());
        std::iter::once(stem.to_owned()).chain(numbered).find(|name| taken.insert(name.to_lowercase()))
    };
    drawings.iter().filter_map(name).collect()
}

fn add_stroke(file: &mut Groups, layer: &str, stroke: &Stroke) {
    match stroke.course {
        Course::Line => {
            file.entity("LINE", layer, "AcDbLine").point(10, stroke.ends[0]).point(11, stroke.ends[1]);
        }
        Course::Arc { center, major, ratio, angles: [from, to] } => {
            // DXF's arcs all run anticlockwise.
            let (angles, is_whole) = ([from.min(to), from.max(to)], stroke.ends[0] == stroke.ends[1]);
            if ratio != 1.0 {
                let [from, to] = if is_whole { [0.0, TAU] } else { angles.map(|angle| angle.rem_euclid(TAU)) };
                file.entity("ELLIPSE", layer, "AcDbEllipse")
                    .point(10, center)
                    .point(11, major)
                    .add(40, ratio)
                    .add(41, from)
                    .add(42, to);
                return;
            }
            file.entity(if is_whole { "CIRCLE" } else { "ARC" }, layer, "AcDbCircle")
                .point(10, center)
                .add(40, number(major.norm()));
            if !is_whole {
                let [from, to] =
                    angles.map(|angle| number((angle + major.y.atan2(major.x)).to_degrees()).rem_euclid(360.0));
                file.add(100, "AcDbArc").add(50, from).add(51, to);
            }
        }
        Course::Spline(ref spline) => {
            const PLANAR: u32 = 8;
            file.entity("SPLINE", layer, "AcDbSpline").add(210, 0).add(220, 0).add(230, 1).add(70, PLANAR).add(71, 3);
            file.add(72, spline.knots.len()).add(73, spline.controls.len()).add(74, 0);
            spline.knots.iter().fold(&mut *file, |file, knot| file.add(40, knot));
            spline.controls.iter().fold(file, |file, point| file.point(10, point.xy()));
        }
    }
}
