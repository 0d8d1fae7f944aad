//! STEP (ISO 10303-214), in millimetres: exact faces, with a named and coloured product for each part.

mod entities;
mod geometry;
mod shapes;

use std::io::{self, Write};

use quadra_boundary::Boundary;
use quadra_geometry::Motion;
use quadra_solid::Patch;

use entities::{Entities, Id, list, real, text};

/// A solid, or one part of an assembly.
#[derive(Clone, Copy)]
pub struct StepPart<'a> {
    pub name: &'a str,
    pub boundary: &'a Boundary<'a>,
    /// What a script calls a primitive's face.
    pub path_of: &'a dyn Fn(Patch) -> Option<String>,
}

/// What every product of a file refers to.
struct Contexts {
    product: Id,
    definition: Id,
    geometry: Id,
    origin: Id,
}

/// A product's definition, and the representation of its shape.
type Product = (Id, Id);

/// Several parts make an assembly called `name`. The file has no date, so equal runs give equal files.
pub fn write(name: &str, parts: &[StepPart], out: &mut dyn Write) -> io::Result<()> {
    let mut file = Entities::default();
    let size = parts.iter().map(|part| part.boundary.topology.model().tolerance().size).fold(0.0, f64::max);
    let contexts = contexts(&mut file, 1e-7 * size);
    let mut styles = Vec::new();
    let mut product_of = |part: &StepPart| {
        let items = shapes::solids(&mut file, part, &mut styles).into_iter().chain([contexts.origin]);
        let shape = file.add(format_args!(
            "ADVANCED_BREP_SHAPE_REPRESENTATION({},{},{})",
            text(part.name),
            list(items),
            contexts.geometry
        ));
        (product(&mut file, &contexts, part.name, shape), shape)
    };
    let products: Vec<Product> = parts.iter().map(&mut product_of).collect();
    if parts.len() != 1 {
        assembly(&mut file, &contexts, name, parts.iter().map(|part| part.name).zip(products));
    }
    if !styles.is_empty() {
        file.add(format_args!(
            "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{})",
            list(styles),
            contexts.geometry
        ));
    }
    writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact boundary of a CSG model'),'2;1');")?;
    writeln!(out, "FILE_NAME({},'',(''),(''),'Quadra','Quadra','');", text(name))?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    out.write_all(file.lines().as_bytes())?;
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}

fn contexts(file: &mut Entities, uncertainty: f64) -> Contexts {
    let application = file.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    file.add(format_args!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    let length = file.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
    let angle = file.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
    let solid_angle = file.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
    let uncertainty = real(uncertainty.max(1e-12));
    let uncertainty = file.add(format_args!(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({uncertainty}),{length},'distance_accuracy_value','')"
    ));
    Contexts {
        product: file.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')")),
        definition: file.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")),
        geometry: file.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        )),
        origin: file.frame(&Motion::IDENTITY),
    }
}

fn product(file: &mut Entities, contexts: &Contexts, name: &str, shape: Id) -> Id {
    let product = file.add(format_args!("PRODUCT({0},{0},'',({1}))", text(name), contexts.product));
    file.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
    let formation = file.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
    let definition = file.add(format_args!("PRODUCT_DEFINITION('design','',{formation},{})", contexts.definition));
    let property = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
    file.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
    definition
}

/// Each part is written where it stands, so none is moved here.
fn assembly<'a>(file: &mut Entities, contexts: &Contexts, name: &str, parts: impl Iterator<Item = (&'a str, Product)>) {
    let origin = contexts.origin;
    let shape = file.add(format_args!("SHAPE_REPRESENTATION({},({origin}),{})", text(name), contexts.geometry));
    let whole = product(file, contexts, name, shape);
    for (name, (part, part_shape)) in parts {
        // Parts have distinct names, so a name is also the id, which some readers show instead.
        let usage = file.add(format_args!("NEXT_ASSEMBLY_USAGE_OCCURRENCE({0},{0},'',{whole},{part},$)", text(name)));
        let placement = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        let motion = file.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',{origin},{origin})"));
        let relation = file.add(format_args!(
            "(REPRESENTATION_RELATIONSHIP('','',{part_shape},{shape})\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion})SHAPE_REPRESENTATION_RELATIONSHIP())"
        ));
        file.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{placement})"));
    }
}
