//! Removing the crumbs that facets leave between surfaces which in truth only touch.

use quadra_geometry::Vec3;
use quadra_solid::Model;

use super::Soup;
use quadra_topology::Sets;

/// Drops each shell that is thinner than `tolerance` and lies mostly off the true boundary.
pub(super) fn removed(mut soup: Soup, model: &Model, tolerance: f64) -> Soup {
    let mut shells = Sets::new(soup.vertices.len());
    for [a, b, c] in soup.triangles.iter().map(|triangle| triangle.corners) {
        shells.join(a, b);
        shells.join(a, c);
    }
    let parts: Vec<(usize, f64, [Vec3; 3])> = soup
        .triangles
        .iter()
        .map(|triangle| {
            let [a, b, c] = triangle.corners.map(|corner| soup.vertices[corner as usize]);
            (shells.find(triangle.corners[0]) as usize, (b - a).cross(&(c - a)).norm() / 2.0, [a, b, c])
        })
        .collect();
    let (mut areas, mut volumes) = (vec![0.0; soup.vertices.len()], vec![0.0; soup.vertices.len()]);
    for &(shell, area, points) in &parts {
        let [a, b, c] = points.map(|point| point - soup.vertices[shell]);
        areas[shell] += area;
        volumes[shell] += a.dot(&b.cross(&c)) / 6.0;
    }
    let mut real_areas = vec![0.0; soup.vertices.len()];
    for (triangle, &(shell, area, [a, b, c])) in soup.triangles.iter().zip(&parts) {
        let is_thick = volumes[shell].abs() > tolerance.min(0.01 * model.tolerance().size) * areas[shell];
        if is_thick || is_on_boundary(model, triangle.sheet, (a + b + c) / 3.0) {
            real_areas[shell] += area;
        }
    }
    let mut is_real = parts.iter().map(|&(shell, ..)| real_areas[shell] > 0.2 * areas[shell]);
    soup.triangles.retain(|_| is_real.next() == Some(true));
    soup
}

fn is_on_boundary(model: &Model, sheet: u32, near: Vec3) -> bool {
    let chart = model.chart(sheet);
    let place = chart.coordinates(near);
    let point = chart.point(place.x, place.y);
    model.orientation(&model.formula_at(point, 0.0), sheet, point).is_some()
}
