//! A boundary as STEP's solids, faces and edges.

use quadra_boundary::{Edge, Face, Geometry, Spline};
use quadra_geometry::{Surface, Vec3};
use quadra_solid::Color;

use super::StepPart;
use super::entities::{Entities, Id, boolean, list, real, text};

/// A solid for each lump. `styles` gets the colours of those and of their faces.
pub(super) fn solids(file: &mut Entities, part: &StepPart, styles: &mut Vec<Id>) -> Vec<Id> {
    let boundary = part.boundary;
    let mut vertex = |&point: &Vec3| {
        let point = file.point(point);
        file.add(format_args!("VERTEX_POINT('',{point})"))
    };
    let vertices: Vec<Id> = boundary.vertices.iter().map(&mut vertex).collect();
    let mut edge = |edge: &Edge| {
        let (curve, [from, to]) = (curve(file, edge, &boundary.vertices), edge.ends.map(|end| vertices[end as usize]));
        file.add(format_args!("EDGE_CURVE('',{from},{to},{curve},.T.)"))
    };
    let edges: Vec<Id> = boundary.edges.iter().map(&mut edge).collect();
    let color_of = |face: usize| part.model.color_near(boundary.faces[face].sheet, boundary.faces[face].point);
    let mut solids = Vec::new();
    for lump in &boundary.lumps {
        let color = color_of(lump.outer[0]).filter(|_| lump.outer.iter().all(|&face| color_of(face).is_some()));
        // A void is written as the solid that would fill it, and then used the other way round.
        let mut shell = |faces: &[usize], is_void: bool| {
            let mut face = |&number: &usize| {
                let face = advanced_face(file, part, number, &edges, is_void);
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
            let (point, direction) = (file.point(from), file.direction(to - from));
            let vector = file.add(format_args!("VECTOR('',{direction},1.)"));
            file.add(format_args!("LINE('',{point},{vector})"))
        }
        Geometry::Ellipse { center, major, minor, angles } => {
            let axis = major.cross(minor);
            if let Some(radius) = edge.geometry.radius() {
                let placement = file.placement(*center, axis, major * angles[0].cos() + minor * angles[0].sin());
                return file.add(format_args!("CIRCLE('',{placement},{})", real(radius)));
            }
            let placement = file.placement(*center, axis, *major);
            file.add(format_args!("ELLIPSE('',{placement},{},{})", real(major.norm()), real(minor.norm())))
        }
        Geometry::Spline(Spline { controls, knots }) => {
            let controls = list(controls.iter().map(|&point| file.point(point)).collect::<Vec<_>>());
            let runs = || knots.chunk_by(|a, b| a == b);
            let (counts, knots) = (list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0]))));
            let is_closed = boolean(edge.ends[0] == edge.ends[1]);
            file.add(format_args!("B_SPLINE_CURVE_WITH_KNOTS('',3,{controls},.UNSPECIFIED.,{is_closed},.F.,{counts},{knots},.UNSPECIFIED.)"))
        }
    }
}

fn advanced_face(file: &mut Entities, part: &StepPart, number: usize, edges: &[Id], is_reversed: bool) -> Id {
    let face = &part.boundary.faces[number];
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
    let surface = surface(file, face, &part.model.sheet(face.sheet).surface);
    let name = face.patch.and_then(|patch| (part.path_of)(patch)).unwrap_or_default();
    file.add(format_args!(
        "ADVANCED_FACE({},{},{surface},{})",
        text(&name),
        list(bounds),
        boolean(face.faces_out != is_reversed)
    ))
}

fn surface(file: &mut Entities, face: &Face, surface: &Surface) -> Id {
    let mut frame = face.frame;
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
