//! DXF in millimetres, with a layer for each part.

use std::f64::consts::TAU;
use std::fmt::Display;
use std::io::{self, Write};

use quadra_geometry::Vec2;

use super::{Axes, Course, Drawing, Stroke, number};

/// The tables that a drawing of AutoCAD 2000 or later must have, in order, each with the names of its records.
const TABLES: [(&str, &str, &[&str]); 9] = [
    ("VPORT", "", &[]),
    ("LTYPE", "AcDbLinetypeTableRecord", &["ByBlock", "ByLayer", "Continuous"]),
    ("LAYER", "AcDbLayerTableRecord", &["0"]),
    ("STYLE", "AcDbTextStyleTableRecord", &["Standard"]),
    ("VIEW", "", &[]),
    ("UCS", "", &[]),
    ("APPID", "AcDbRegAppTableRecord", &["ACAD"]),
    ("DIMSTYLE", "", &[]),
    ("BLOCK_RECORD", "AcDbBlockTableRecord", &SPACES),
];
const SPACES: [&str; 2] = ["*Model_Space", "*Paper_Space"];

#[derive(Default)]
struct Groups {
    text: String,
    handles: u32,
}

impl Groups {
    fn add(&mut self, code: u32, value: impl Display) -> &mut Groups {
        self.text += &format!("{code}\n{value}\n");
        self
    }

    fn point(&mut self, code: u32, point: Vec2) -> &mut Groups {
        self.add(code, number(point.x)).add(code + 10, number(point.y)).add(code + 20, 0)
    }

    fn handle(&mut self) -> &mut Groups {
        self.handles += 1;
        self.add(5, format!("{:X}", self.handles))
    }

    fn entity(&mut self, kind: &str, layer: &str, class: &str) -> &mut Groups {
        self.add(0, kind).handle().add(100, "AcDbEntity").add(8, layer).add(100, class)
    }

    fn section(&mut self, name: &str, fill: impl FnOnce(&mut Groups)) {
        fill(self.add(0, "SECTION").add(2, name));
        self.add(0, "ENDSEC");
    }
}

pub fn write(drawings: &[Drawing], axes: Axes, out: &mut dyn Write) -> io::Result<()> {
    let layers = layer_names(drawings);
    let mut file = Groups::default();
    file.section("TABLES", |file| tables(file, &layers));
    file.section("BLOCKS", |file| {
        for space in SPACES {
            file.entity("BLOCK", "0", "AcDbBlockBegin")
                .add(2, space)
                .add(70, 0)
                .point(10, Vec2::zeros())
                .add(3, space)
                .add(1, "");
            file.entity("ENDBLK", "0", "AcDbBlockEnd");
        }
    });
    file.section("ENTITIES", |file| {
        for (drawing, layer) in drawings.iter().zip(&layers) {
            axes.loops(drawing.section).flatten().for_each(|stroke| add_stroke(file, layer, &stroke));
        }
    });
    file.section("OBJECTS", |file| {
        let groups = format!("{:X}", file.handles + 2);
        file.add(0, "DICTIONARY").handle().add(100, "AcDbDictionary").add(3, "ACAD_GROUP").add(350, groups);
        file.add(0, "DICTIONARY").handle().add(100, "AcDbDictionary");
    });
    let mut header = Groups::default();
    header.section("HEADER", |header| {
        // This version is the first whose text is UTF-8. Unit 4 is the millimetre.
        header.add(9, "$ACADVER").add(1, "AC1021").add(9, "$INSUNITS").add(70, 4).add(9, "$MEASUREMENT").add(70, 1);
        header.add(9, "$HANDSEED").add(5, format!("{:X}", file.handles + 1));
    });
    write!(out, "{}{}0\nEOF\n", header.text, file.text)
}

/// A layer's name cannot hold some characters, and must differ from the others in more than case.
fn layer_names(drawings: &[Drawing]) -> Vec<String> {
    let mut taken = rustc_hash::FxHashSet::from_iter(["0".to_owned()]);
    let name = |(number, drawing): (usize, &Drawing)| {
        let name: String = drawing
            .name
            .replace(|c: char| c.is_control() || "<>/\\\":;?*|=`,".contains(c), "_")
            .chars()
            .take(200)
            .collect();
        if taken.insert(name.to_lowercase()) { name } else { format!("{name} ({})", number + 1) }
    };
    drawings.iter().enumerate().map(name).collect()
}

fn tables(file: &mut Groups, layers: &[String]) {
    for (table, class, names) in TABLES {
        let names: Vec<&str> =
            names.iter().copied().chain(layers.iter().map(String::as_str).filter(|_| table == "LAYER")).collect();
        file.add(0, "TABLE").add(2, table).handle().add(100, "AcDbSymbolTable").add(70, names.len());
        if table == "DIMSTYLE" {
            file.add(100, "AcDbDimStyleTable");
        }
        for name in names {
            file.add(0, table).handle().add(100, "AcDbSymbolTableRecord").add(100, class).add(2, name).add(70, 0);
            if table == "LAYER" {
                file.add(62, 7).add(6, "Continuous");
            }
        }
        file.add(0, "ENDTAB");
    }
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
