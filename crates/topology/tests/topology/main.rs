mod names;
mod pinches;
mod random;
mod shapes;

use quadra_geometry::Vec2;
use quadra_samples::{Leaf, Step, Tree};
use quadra_solid::Operation::{Difference, Intersection, Union};
use quadra_solid::{Blend, Model, Outline, Primitive, Solid};
use quadra_topology::Topology;

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];

fn placed(leaf: Leaf, shift: [f64; 3]) -> Tree {
    Tree::Leaf(leaf).at(Step::Translate(shift))
}

/// So that no coordinate stays exact.
fn tilted(tree: Tree) -> Tree {
    tree.at(Step::Rotate(33.0, [1.0, 2.0, 3.0]))
}

fn prism(points: &[Vec2], blend: Blend) -> Solid {
    Solid::primitive(Primitive::extrusion(Outline::polygon(points, |_| blend).unwrap(), 5.0, false).unwrap())
}

/// It has passed [`judge`].
fn topology(solid: &Solid) -> Topology {
    let topology = Topology::of(Model::new(solid).unwrap().into()).unwrap();
    judge(&topology).unwrap();
    topology
}

/// All that the crate's first page says holds, and agreement with the measures.
fn judge(topology: &Topology) -> Result<(), String> {
    let check = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_owned()) };
    let (model, coedges) = (topology.model(), topology.coedges());
    for (number, face) in topology.faces().iter().enumerate() {
        for coedge in topology.loops(face).flatten() {
            let side = usize::from(!coedge.is_forward);
            check(topology.faces_of(topology.edge(coedge))[side] as usize == number, "an edge does not know its face")?;
        }
        let point = topology.point_on(face);
        let orientation = model.orientation(&model.formula_at(point, 0.0), face.sheet, point);
        check(
            orientation == Some(face.faces_out) || face.area < 1e-6 * model.tolerance().size.powi(2),
            "a face is inside out",
        )?;
    }
    for (coedge, number) in coedges.iter().zip(0..) {
        let (next, twin) = (&coedges[topology.next(number) as usize], &coedges[topology.twin(number) as usize]);
        check(topology.ends(coedge)[1] == topology.ends(next)[0], "a loop is open")?;
        check(twin.edge == coedge.edge && twin.is_forward != coedge.is_forward, "an edge is not used once each way")?;
    }
    let in_fans: usize = (0..topology.vertices().len() as u32).map(|vertex| topology.fan(vertex).count()).sum();
    check(in_fans == coedges.len(), "a vertex has more than one fan")?;
    check(euler_characteristic(topology) % 2 == 0, "the Euler characteristic is odd")?;
    topology.check().map_err(|error| format!("{error} at {:?}", error.place))
}

/// Two for each shell, less two for each handle.
fn euler_characteristic(topology: &Topology) -> i64 {
    let faces: i64 = topology.faces().iter().map(|face| 2 - topology.loops(face).len() as i64).sum();
    topology.vertices().len() as i64 - topology.edges().len() as i64 + faces
}

/// Its vertices, edges and faces.
fn counts(topology: &Topology) -> [usize; 3] {
    [topology.vertices().len(), topology.edges().len(), topology.faces().len()]
}

#[track_caller]
fn assert_volume(topology: &Topology, volume: f64) {
    assert!((topology.volume() / volume - 1.0).abs() < 2e-6, "{} is not {volume}", topology.volume());
}
