//! A boundary as STEP's solids, faces and edges.

use quadra_boundary::{Edge, Face, Geometry, Spline};
use quadra_geometry::{Surface, Vec3};
use quadra_solid::Color;

use super::StepPart;
use super::entities::{Entities, Id, boolean, list, real, text};

/// A solid for each lump. `styles` gets the colours of those and of their faces.
pub(super) fn solids(file: &mut Entities, part: &StepPart, styles: &mut Vec<Id>) -> Vec<Id> {
    let boundary = part.boundary;
    let mut vertex = |point: &Vec3| {
        let point = file.point(point.as_slice());
        file.add(format_args!("VERTEX_POINT('',{point})"))
    };
    let vertices: Vec<Id> = boundary.vertices.iter().map(&mut vertex).collect();
    let surfaces: Vec<Id> =
        boundary.faces.iter().map(|face| surface(file, face, &part.model.sheet(face.sheet).surface)).collect();
    let imprints = imprints(file, part, &surfaces);
    let mut edge = |(edge, imprints): (&Edge, Vec<Id>)| {
        let (mut curve, [from, to]) =
            (curve(file, edge, &boundary.vertices), edge.ends.map(|end| vertices[end as usize]));
        if !imprints.is_empty() {
            curve = file.add(format_args!("SURFACE_CURVE('',{curve},{},.CURVE_3D.)", list(imprints)));
        }
        file.add(format_args!("EDGE_CURVE('',{from},{to},{curve},.T.)"))
    };
    let edges: Vec<Id> = boundary.edges.iter().zip(imprints).map(&mut edge).collect();
    let color_of = |face: usize| part.model.color_near(boundary.faces[face].sheet, boundary.faces[face].point);
    let mut solids = Vec::new();
    for lump in &boundary.lumps {
        let color = color_of(lump.outer[0]).filter(|_| lump.outer.iter().all(|&face| color_of(face).is_some()));
        // A void is written as the solid that would fill it, and then used the other way round.
        let mut shell = |faces: &[usize], is_void: bool| {
            let mut face = |&number: &usize| {
                let face = advanced_face(file, part, &boundary.faces[number], surfaces[number], &edges, is_void);
                styles.extend(color_of(number).filter(|&own| Some(own) != color).map(|own| styled(file, face, own)));
                face
            };
            let faces: Vec<Id> = faces.iter().map(&mut face).collect();
            let shell = file.add(format_args!("CLOSED_SHELL('',{})", list(faces)));
            if is_void { file.add(format_args!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)")) } else { shell }
        };
        let (name, outer) = (text(part.name), shell(&lump.outer, false));
        let voids: Vec<Id> = lump.voids.iter().map(|void| shell(void, true)).collect();
        let solid = match voids.is_empty() {
            true => file.add(format_args!("MANIFOLD_SOLID_BREP({name},{outer})")),
            false => file.add(format_args!("BREP_WITH_VOIDS({name},{outer},{})", list(voids))),
        };
        styles.extend(color.map(|color| styled(file, solid, color)));
        solids.push(solid);
    }
    solids
}

fn curve(file: &mut Entities, edge: &Edge, vertices: &[Vec3]) -> Id {
    match &edge.geometry {
        Geometry::Line => {
            let [from, to] = edge.ends.map(|end| vertices[end as usize]);
            let (point, direction) = (file.point(from.as_slice()), file.direction(to - from));
            let vector = file.add(format_args!("VECTOR('',{direction},1.)"));
            file.add(format_args!("LINE('',{point},{vector})"))
        }
        Geometry::Ellipse { center, major, minor, .. } => {
            let placement = file.placement(*center, major.cross(minor), *major);
            if let Some(radius) = edge.geometry.radius() {
                return file.add(format_args!("CIRCLE('',{placement},{})", real(radius)));
            }
            file.add(format_args!("ELLIPSE('',{placement},{},{})", real(major.norm()), real(minor.norm())))
        }
        Geometry::Spline(curve) => spline(file, curve, 3, edge.ends[0] == edge.ends[1]),
    }
}

fn spline(file: &mut Entities, Spline { controls, knots }: &Spline, dimension: usize, is_closed: bool) -> Id {
    let controls = list(controls.iter().map(|point| file.point(&point.as_slice()[..dimension])).collect::<Vec<_>>());
    let runs = || knots.chunk_by(|a, b| a == b);
    let (counts, knots, is_closed) =
        (list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0]))), boolean(is_closed));
    file.add(format_args!(
        "B_SPLINE_CURVE_WITH_KNOTS('',3,{controls},.UNSPECIFIED.,{is_closed},.F.,{counts},{knots},.UNSPECIFIED.)"
    ))
}

/// For each edge, its curves in the coordinates of those of its faces that need one.
fn imprints(file: &mut Entities, part: &StepPart, surfaces: &[Id]) -> Vec<Vec<Id>> {
    let (boundary, error) = (part.boundary, 3e-9 * part.model.tolerance().size);
    let (mut all, mut context) = (vec![Vec::new(); boundary.edges.len()], None);
    for (face, id) in boundary.faces.iter().zip(surfaces) {
        // STEP measures a cone along its axis, and a lemon from the far side.
        let (scale, offset) = match part.model.sheet(face.sheet).surface {
            Surface::Cone { cos, .. } => (cos, face.chart.local(face.point).z),
            Surface::Torus { major, minor, .. } if major < minor => continue,
            _ => (1.0, 0.0),
        };
        for edge in face.loops.iter().flatten().map(|walk| walk.edge as usize) {
            let Some(mut imprint) = face.imprint(&boundary.edges[edge].geometry, error) else { continue };
            imprint.controls.iter_mut().for_each(|control| control.y = control.y * scale - offset);
            let curve = spline(file, &imprint, 2, false);
            let context = *context.get_or_insert_with(|| {
                file.add("(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))")
            });
            let definition = file.add(format_args!("DEFINITIONAL_REPRESENTATION('',({curve}),{context})"));
            all[edge].push(file.add(format_args!("PCURVE('',{id},{definition})")));
        }
    }
    all
}

fn advanced_face(
    file: &mut Entities,
    part: &StepPart,
    face: &Face,
    surface: Id,
    edges: &[Id],
    is_reversed: bool,
) -> Id {
    let mut bounds = Vec::new();
    for (rank, walks) in face.loops.iter().enumerate() {
        let walks = walks.iter().map(|walk| {
            file.add(format_args!("ORIENTED_EDGE('',*,*,{},{})", edges[walk.edge as usize], boolean(walk.is_forward)))
        });
        let walks = list(walks.collect::<Vec<_>>());
        let edge_loop = file.add(format_args!("EDGE_LOOP('',{walks})"));
        let kind = if rank == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
        bounds.push(file.add(format_args!("{kind}('',{edge_loop},{})", boolean(!is_reversed))));
    }
    let name = face.patch.and_then(|patch| (part.path_of)(patch)).unwrap_or_default();
    file.add(format_args!(
        "ADVANCED_FACE({},{},{surface},{})",
        text(&name),
        list(bounds),
        boolean(face.faces_out != is_reversed)
    ))
}

fn surface(file: &mut Entities, face: &Face, surface: &Surface) -> Id {
    let mut frame = face.chart.to_world;
    if let Surface::Cone { apex, axis, .. } = *surface {
        // Some readers take no radius of zero, and a slender cone's apex is far away.
        frame.shift = apex + axis * (face.point - apex).dot(&axis);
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

fn styled(file: &mut Entities, item: Id, color: Color) -> Id {
    let [red, green, blue, _] = color.map(|channel| real(f64::from(channel) / 255.0));
    let color = file.add(format_args!("COLOUR_RGB('',{red},{green},{blue})"));
    let fill = file.add(format_args!("FILL_AREA_STYLE_COLOUR('',{color})"));
    let area = file.add(format_args!("FILL_AREA_STYLE('',({fill}))"));
    let surface = file.add(format_args!("SURFACE_STYLE_FILL_AREA({area})"));
    let side = file.add(format_args!("SURFACE_SIDE_STYLE('',({surface}))"));
    let usage = file.add(format_args!("SURFACE_STYLE_USAGE(.BOTH.,{side})"));
    let assignment = file.add(format_args!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"));
    file.add(format_args!("STYLED_ITEM('color',({assignment}),{item})"))
}
