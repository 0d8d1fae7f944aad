//! A boundary as STEP's solids, faces and edges.

use quadra_boundary::{Boundary, RationalSurface};
use quadra_geometry::{Surface, Vec3};
use quadra_solid::Color;
use quadra_topology::{Coedge, Face};

use super::entities::{Entities, Id, boolean, list, real, text};
use super::{StepPart, geometry};

/// A face's surface, as it is written.
struct Carrier {
    id: Id,
    /// Within the face.
    point: Vec3,
    rational: Option<RationalSurface>,
}

/// A solid for each lump. `styles` gets the colours of those and of their faces.
pub(super) fn solids(file: &mut Entities, part: &StepPart, styles: &mut Vec<Id>) -> Vec<Id> {
    let (topology, model) = (part.boundary.topology, part.boundary.topology.model());
    let carrier = |face: &Face| {
        let (sheet, point) = (model.sheet(face.sheet), topology.point_on(face));
        let rational = (!sheet.is_natural()).then(|| RationalSurface::of(topology, face));
        let id = match &rational {
            Some(rational) => geometry::rational(file, rational),
            None => geometry::surface(file, &sheet.surface, topology.domain(face).chart.to_world, point),
        };
        Carrier { id, point, rational }
    };
    let carriers: Vec<Carrier> = topology.faces().iter().map(carrier).collect();
    let edges = edges(file, part.boundary, &carriers);
    let color_of = |face: usize| model.color_near(topology.faces()[face].sheet, carriers[face].point);
    let mut solids = Vec::new();
    for lump in &part.boundary.lumps {
        let color = color_of(lump.outer[0]).filter(|_| lump.outer.iter().all(|&face| color_of(face).is_some()));
        // A void is written as the solid that would fill it, and then used the other way round.
        let mut shell = |faces: &[usize], is_void: bool| {
            let mut face = |&number: &usize| {
                let face = advanced_face(file, part, number, carriers[number].id, &edges, is_void);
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

fn edges(file: &mut Entities, boundary: &Boundary, carriers: &[Carrier]) -> Vec<Id> {
    let (topology, mut vertices, mut edges) = (boundary.topology, Vec::<Id>::new(), Vec::new());
    for (vertex, &stand_in) in topology.vertices().iter().zip(&boundary.vertices) {
        vertices.push(vertices.get(stand_in as usize).copied().unwrap_or_else(|| {
            let point = file.point(vertex.point.as_slice());
            file.add(format_args!("VERTEX_POINT('',{point})"))
        }));
    }
    for ((edge, curve), pcurves) in topology.edges().iter().zip(&boundary.curves).zip(pcurves(file, boundary, carriers))
    {
        let mut curve = geometry::curve(file, curve, edge.ends.map(|end| topology.vertices()[end as usize].point));
        if !pcurves.is_empty() {
            curve = file.add(format_args!("SURFACE_CURVE('',{curve},{},.CURVE_3D.)", list(pcurves)));
        }
        let [from, to] = edge.ends.map(|end| vertices[end as usize]);
        edges.push(file.add(format_args!("EDGE_CURVE('',{from},{to},{curve},.T.)")));
    }
    edges
}

/// For each edge, its curves in the coordinates of those of its faces that need one.
fn pcurves(file: &mut Entities, boundary: &Boundary, carriers: &[Carrier]) -> Vec<Vec<Id>> {
    let topology = boundary.topology;
    let (mut all, mut context) = (vec![Vec::new(); topology.edges().len()], None);
    for (face, Carrier { id, point, rational }) in topology.faces().iter().zip(carriers) {
        // STEP measures a cone along its axis, and a lemon from the far side.
        let (scale, offset) = match topology.model().sheet(face.sheet).surface {
            _ if rational.is_some() => (1.0, 0.0),
            Surface::Cone { cos, .. } => (cos, topology.domain(face).chart.local(*point).z),
            Surface::Torus { major, minor, .. } if major < minor => continue,
            Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Sphere { .. } | Surface::Torus { .. } => {
                (1.0, 0.0)
            }
        };
        for coedge in topology.loops(face).flatten() {
            let Some(mut pcurve) = boundary.pcurve(face, coedge, rational.as_ref()) else { continue };
            pcurve.controls.iter_mut().for_each(|control| control.y = control.y * scale - offset);
            let curve = geometry::spline(file, &pcurve, 2, false);
            let context = *context.get_or_insert_with(|| {
                file.add("(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))")
            });
            let definition = file.add(format_args!("DEFINITIONAL_REPRESENTATION('',({curve}),{context})"));
            all[coedge.edge as usize].push(file.add(format_args!("PCURVE('',{id},{definition})")));
        }
    }
    all
}

fn advanced_face(
    file: &mut Entities,
    part: &StepPart,
    number: usize,
    surface: Id,
    edges: &[Id],
    is_reversed: bool,
) -> Id {
    let topology = part.boundary.topology;
    let (face, mut bounds) = (&topology.faces()[number], Vec::new());
    for (rank, coedges) in part.boundary.wires[number].iter().enumerate() {
        let mut oriented = |coedge: &Coedge| {
            file.add(format_args!(
                "ORIENTED_EDGE('',*,*,{},{})",
                edges[coedge.edge as usize],
                boolean(coedge.is_forward)
            ))
        };
        let oriented = list(coedges.iter().map(&mut oriented).collect::<Vec<_>>());
        let edge_loop = file.add(format_args!("EDGE_LOOP('',{oriented})"));
        let kind = if rank == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
        bounds.push(file.add(format_args!("{kind}('',{edge_loop},{})", boolean(!is_reversed))));
    }
    // STEP gives a face one name.
    let name = topology.names(number as u32).iter().find_map(|&patch| (part.path_of)(patch)).unwrap_or_default();
    let sense = boolean(face.faces_out != is_reversed);
    file.add(format_args!("ADVANCED_FACE({},{},{surface},{sense})", text(&name), list(bounds)))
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
