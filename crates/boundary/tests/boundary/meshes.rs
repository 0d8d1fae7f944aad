//! Meshes, judged by counting edges and by the exact measures.

use std::collections::HashMap;

use quadra_boundary::Mesh;
use quadra_solid::Model;

use super::*;

fn judge(model: &Model, mesh: &Mesh, tolerance: f64) -> Result<(), String> {
    let mut edges: HashMap<[u32; 2], u32> = HashMap::new();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.corners;
        [[a, b], [b, c], [c, a]].into_iter().for_each(|edge| *edges.entry(edge).or_default() += 1);
        let points = mesh.points(triangle).map(|point| point.map(|x| f64::from(x as f32)));
        if (points[1] - points[0]).cross(&(points[2] - points[0])).norm() == 0.0 {
            return Err("a triangle is collapsed".into());
        }
        let [a, b, c] = points;
        let error = [a, (a + b) / 2.0, (a + b + c) / 3.0].map(|point| model.sheet(triangle.sheet).level(point).abs());
        if error.iter().any(|&error| error > tolerance) {
            return Err(format!("a triangle is {error:?} from its surface"));
        }
    }
    if edges.iter().any(|(&[a, b], &count)| count != 1 || edges.get(&[b, a]) != Some(&1)) {
        return Err("an edge does not join two triangles".into());
    }
    let exact = model.measures().unwrap();
    let is_right = (mesh.volume() - exact.volume).abs() <= tolerance * exact.area
        && (mesh.area() - exact.area).abs() <= 0.02 * exact.area;
    if is_right { Ok(()) } else { Err("the volume or area is wrong".into()) }
}

#[test]
fn random_trees_give_closed_meshes_within_tolerance() {
    check_trees(15, |tree| {
        let model = Model::new(&tree.solid()).unwrap();
        let tolerance = 0.01_f64.max(2e-4 * model.tolerance().size);
        let mesh = Mesh::of(&model, tolerance).map_err(|e| e.to_string())?;
        judge(&model, &mesh, tolerance)
    });
}
