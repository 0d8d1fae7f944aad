//! All that a drawing must have besides its entities. Most readers do without it, but AutoCAD discards a file of
//! version 2000 or later that lacks one of its tables, a standard record, or a layer's plot style.

use super::groups::{Groups, Handle};
use quadra_geometry::{Aabb, Vec2, Vec3};

/// The handles that records refer to before they are written.
struct Shared {
    /// Of model space and of paper space.
    blocks: [Handle; 2],
    layouts: [Handle; 2],
    plot_style: Handle,
}

const BLOCKS: [&str; 2] = ["*Model_Space", "*Paper_Space"];
const LAYOUTS: [&str; 2] = ["Model", "Layout1"];
/// An A4 sheet, on its side.
const PAPER: Vec2 = Vec2::new(297.0, 210.0);

/// The whole file, whose entities lie on these layers and within `bounds`.
pub fn around(layers: &[String], bounds: &Aabb, entities: impl FnOnce(&mut Groups)) -> String {
    let bounds = if bounds.is_empty() { Aabb::of_points([Vec3::zeros()]) } else { *bounds };
    let mut file = Groups::default();
    let [model, paper, model_layout, paper_layout, plot_style] = std::array::from_fn(|_| file.new_handle());
    let shared = Shared { blocks: [model, paper], layouts: [model_layout, paper_layout], plot_style };
    file.section("CLASSES", classes);
    file.section("TABLES", |file| tables(file, layers, &bounds, &shared));
    file.section("BLOCKS", |file| {
        for (name, block) in BLOCKS.into_iter().zip(shared.blocks) {
            file.space = block;
            file.entity("BLOCK", "0", "AcDbBlockBegin")
                .add(2, name)
                .add(70, 0)
                .point(10, Vec2::zeros())
                .add(3, name)
                .add(1, "");
            file.entity("ENDBLK", "0", "AcDbBlockEnd");
        }
    });
    file.space = model;
    file.section("ENTITIES", entities);
    file.section("OBJECTS", |file| objects(file, &shared));
    let mut header = Groups::default();
    header.section("HEADER", |header| {
        // This version is the first whose text is UTF-8, whatever the code page says.
        header.add(9, "$ACADVER").add(1, "AC1021").add(9, "$DWGCODEPAGE").add(3, "ANSI_1252");
        header.add(9, "$INSBASE").point(10, Vec2::zeros());
        header.add(9, "$EXTMIN").point(10, bounds.low.xy()).add(9, "$EXTMAX").point(10, bounds.high.xy());
        // Unit 4 is the millimetre.
        header.add(9, "$INSUNITS").add(70, 4).add(9, "$MEASUREMENT").add(70, 1);
        header.add(9, "$HANDSEED").add(5, file.new_handle());
    });
    header.text + &file.add(0, "EOF").text
}

/// Of the objects that are not built into the format.
fn classes(file: &mut Groups) {
    let all = [
        ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault", 1),
        ("ACDBPLACEHOLDER", "AcDbPlaceHolder", 1),
        ("LAYOUT", "AcDbLayout", 2),
    ];
    for (name, class, instances) in all {
        file.add(0, "CLASS").add(1, name).add(2, class).add(3, "ObjectDBX Classes");
        file.add(90, 0).add(91, instances).add(280, 0).add(281, 0);
    }
}

fn tables(file: &mut Groups, layers: &[String], bounds: &Aabb, shared: &Shared) {
    table(file, "VPORT", "AcDbViewportTableRecord", &["*Active"], &[], |file, _| {
        // The drawing opens with all of it in view.
        file.add(70, 0).pair(10, Vec2::zeros()).pair(11, Vec2::repeat(1.0)).pair(12, bounds.center().xy());
        file.add_all(&[(16, 0.0), (26, 0.0), (36, 1.0)]).point(17, Vec2::zeros());
        file.add(40, super::number(1.1 * bounds.size().max().max(1.0))).add_all(&[(41, 1.0), (42, 50.0), (72, 1000.0)]);
    });
    table(file, "LTYPE", "AcDbLinetypeTableRecord", &["ByBlock", "ByLayer", "Continuous"], &[], |file, _| {
        // Every line type has the alignment `A`, which is 65. These have no dashes.
        file.add(70, 0).add(3, "").add(72, 65).add(73, 0).add(40, 0);
    });
    let layers: Vec<&str> = std::iter::once("0").chain(layers.iter().map(String::as_str)).collect();
    table(file, "LAYER", "AcDbLayerTableRecord", &layers, &[], |file, _| {
        // Black on white, or white on black, in the default line weight.
        file.add(70, 0).add(62, 7).add(6, "Continuous").add(370, -3).add(390, shared.plot_style);
    });
    table(file, "STYLE", "AcDbTextStyleTableRecord", &["Standard"], &[], |file, _| {
        file.add_all(&[(70, 0.0), (40, 0.0), (41, 1.0), (50, 0.0), (71, 0.0), (42, 2.5)]).add(3, "txt").add(4, "");
    });
    table(file, "VIEW", "", &[], &[], |_, _| {});
    table(file, "UCS", "", &[], &[], |_, _| {});
    table(file, "APPID", "AcDbRegAppTableRecord", &["ACAD"], &[], |file, _| _ = file.add(70, 0));
    table(file, "DIMSTYLE", "AcDbDimStyleTableRecord", &["Standard"], &[], |file, _| _ = file.add(70, 0));
    table(file, "BLOCK_RECORD", "AcDbBlockTableRecord", &BLOCKS, &shared.blocks, |file, index| {
        file.add(340, shared.layouts[index]).add(70, 0).add(280, 1).add(281, 0);
    });
}

/// A record for each name, with the handle given for it or else a new one. `rest` writes what follows its name.
fn table(
    file: &mut Groups,
    kind: &str,
    class: &str,
    names: &[&str],
    handles: &[Handle],
    rest: impl Fn(&mut Groups, usize),
) {
    let table = file.new_handle();
    file.add(0, "TABLE").add(2, kind).add(5, table).add(330, Handle::default());
    // The count is a 16-bit number, and only a hint.
    file.add(100, "AcDbSymbolTable").add(70, names.len().min(i16::MAX as usize));
    if kind == "DIMSTYLE" {
        file.add(100, "AcDbDimStyleTable");
    }
    for (index, name) in names.iter().enumerate() {
        let handle = handles.get(index).copied().unwrap_or_else(|| file.new_handle());
        rest(file.start(kind, handle, table).add(100, "AcDbSymbolTableRecord").add(100, class).add(2, name), index);
    }
    file.add(0, "ENDTAB");
}

fn objects(file: &mut Groups, shared: &Shared) {
    let [root, groups, layouts, plot_styles] = std::array::from_fn(|_| file.new_handle());
    let named = [("ACAD_GROUP", groups), ("ACAD_LAYOUT", layouts), ("ACAD_PLOTSTYLENAME", plot_styles)];
    dictionary(file.start("DICTIONARY", root, Handle::default()), &named);
    dictionary(file.start("DICTIONARY", groups, root), &[]);
    dictionary(file.start("DICTIONARY", layouts, root), &[1, 0].map(|space| (LAYOUTS[space], shared.layouts[space])));
    dictionary(file.start("ACDBDICTIONARYWDFLT", plot_styles, root), &[("Normal", shared.plot_style)]);
    file.add(100, "AcDbDictionaryWithDefault").add(340, shared.plot_style);
    file.start("ACDBPLACEHOLDER", shared.plot_style, plot_styles);
    for (space, name) in LAYOUTS.into_iter().enumerate() {
        const IS_MODEL: u32 = 1024;
        file.start("LAYOUT", shared.layouts[space], layouts).add(100, "AcDbPlotSettings");
        file.add(1, "").add(2, "none_device").add(4, "").add(6, "").add(44, PAPER.x).add(45, PAPER.y);
        // At a scale of 1 to 1, in millimetres.
        file.add(142, 1).add(143, 1).add(70, if space == 0 { IS_MODEL } else { 0 }).add(72, 1);
        file.add(100, "AcDbLayout").add(1, name).add(70, 1).add(71, space).pair(10, Vec2::zeros()).pair(11, PAPER);
        file.point(12, Vec2::zeros()).point(14, Vec2::zeros()).point(15, Vec2::zeros()).add(146, 0);
        file.point(13, Vec2::zeros())
            .point(16, Vec2::x())
            .point(17, Vec2::y())
            .add(76, 0)
            .add(330, shared.blocks[space]);
    }
}

fn dictionary(file: &mut Groups, entries: &[(&str, Handle)]) {
    file.add(100, "AcDbDictionary").add(281, 1);
    entries.iter().fold(file, |file, (name, handle)| file.add(3, name).add(350, handle));
}
