"""The peers that are Python libraries. `harness.peer` runs one, which prints its seconds and its answer.

Each function imports and prepares what it needs, and returns the work that is timed.
"""

import itertools
import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import workloads
from crowded_shapes import SHAPES, Piece
from workloads import FACET, TOLERANCE, Item, Point

Work = Callable[[], Point | None]


def circle_sides(radius: float) -> int:
    return math.ceil(math.pi / math.acos(1 - TOLERANCE / radius))


def sphere_sides(radius: float) -> int:
    """The fewest with which no triangle of Manifold's is too far in."""
    from manifold3d import Manifold

    def gap(sides: int) -> float:
        mesh = Manifold.sphere(radius, sides).to_mesh()
        a, b, c = mesh.vert_properties[mesh.tri_verts].astype(float).transpose(1, 0, 2)
        normals = np.cross(b - a, c - a)
        return float(radius - ((a * normals).sum(axis=1) / np.linalg.norm(normals, axis=1)).min())

    return next(sides for sides in itertools.count(4, 4) if gap(sides) <= TOLERANCE)


def write_stl(solid: Any, file: Path) -> None:
    mesh = solid.to_mesh()
    facets = np.zeros(len(mesh.tri_verts), FACET)
    facets["corners"] = mesh.vert_properties[mesh.tri_verts]
    file.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def manifold(model: str, size: int, folder: str) -> Work:
    from manifold3d import Manifold, OpType

    solids = workloads.solids(model, size)
    radii = {item.sizes[0] for solid in solids for item in solid.added if item.kind == "sphere"}
    sides = {radius: sphere_sides(radius) for radius in radii}
    thirds = [(0, 0, 0), (90, 0, 90), (0, -90, -90)]

    def primitive(item: Item) -> Any:
        if item.kind == "block":
            return Manifold.cube(item.sizes)
        if item.kind == "sphere":
            return Manifold.sphere(item.sizes[0], sides[item.sizes[0]])
        radius, height = item.sizes
        return Manifold.cylinder(height, radius, radius, circle_sides(radius))

    def union(items: list[Item]) -> Any:
        shapes = [primitive(item).translate(item.place).rotate(thirds[item.thirds]) for item in items]
        return Manifold.batch_boolean(shapes, OpType.Add)

    def work() -> None:
        for number, solid in enumerate(solids, 1):
            write_stl(union(solid.added) - union(solid.removed), Path(folder, f"{number}.stl"))

    return work


def manifold_crowd(name: str, size: int, file: str) -> Work:
    from manifold3d import CrossSection, Manifold, OpType

    crowd = SHAPES[name][0](size)
    sides = {radius: sphere_sides(radius) for radius in {own.sizes[0] for own in crowd.added if own.kind == "sphere"}}

    def primitive(piece: Piece) -> Any:
        first, *rest = piece.sizes
        if piece.kind == "block":
            return Manifold.cube(piece.sizes, True)
        if piece.kind == "sphere":
            return Manifold.sphere(first, sides[first])
        if piece.kind == "cylinder":
            return Manifold.cylinder(rest[0], first, first, circle_sides(first), True)
        if piece.kind == "torus":
            tube = CrossSection.circle(rest[0], circle_sides(rest[0])).translate((first, 0))
            return tube.revolve(circle_sides(first + rest[0]))
        return CrossSection([np.reshape(rest, (-1, 2))]).extrude(first).translate((0, 0, -first / 2))

    def union(pieces: list[Piece]) -> Any:
        placed = [primitive(piece).rotate(piece.turns).translate(piece.place) for piece in pieces]
        return Manifold.batch_boolean(placed, OpType.Add)

    return lambda: write_stl(union(crowd.added) - union(crowd.removed), Path(file))


def open_cascade(model: str, size: int, folder: str) -> Work:
    from cadquery import Solid

    solids = workloads.solids(model, size)
    makers: dict[str, Callable[..., Any]] = {
        "block": Solid.makeBox,
        "sphere": lambda radius: Solid.makeSphere(radius, angleDegrees1=-90),
        "cylinder": Solid.makeCylinder,
    }

    def placed(item: Item) -> Any:
        return makers[item.kind](*item.sizes).translate(item.place).rotate((0, 0, 0), (1, 1, 1), 120 * item.thirds)

    def work() -> None:
        for number, solid in enumerate(solids, 1):
            shape, *others = map(placed, solid.added)
            shape = shape.fuse(*others) if others else shape
            shape = shape.cut(*map(placed, solid.removed)) if solid.removed else shape
            shape.exportStl(f"{folder}/{number}.stl", TOLERANCE, 1.0, relative=False)

    return work


def open_cascade_studs(size: int, file: str) -> Work:
    from cadquery import Solid

    def rounded(shape: Any, radius: float, height: float) -> Any:
        circles = [edge for edge in shape.Edges() if edge.geomType() == "CIRCLE"]
        return shape.fillet(radius, [edge for edge in circles if math.isclose(edge.startPoint().z, height)])

    def work() -> None:
        places = range(10, 10 * size + 10, 10)
        studs = [Solid.makeCylinder(2.5, 10, (x, y, 5)) for x in places for y in places]
        [plate] = Solid.makeBox(10 * size + 10, 10 * size + 10, 5).fuse(*studs).Solids()
        rounded(rounded(plate, 1, 5), 0.5, 15).exportStl(file, TOLERANCE, 1.0, relative=False)

    return work


def open_cascade_branch(file: str) -> Work:
    from cadquery import Solid

    def work() -> None:
        # The run's seam is turned away from the branch.
        run = Solid.makeCylinder(20, 100, (0, 0, -50)).rotate((0, 0, 0), (0, 1, 0), 90)
        [tee] = run.fuse(Solid.makeCylinder(12, 50)).Solids()
        crease = [edge for edge in tee.Edges() if edge.geomType() not in ("LINE", "CIRCLE")]
        tee.fillet(5, crease).exportStl(file, TOLERANCE, 1.0, relative=False)

    return work


def solvespace(problem: str, *sizes: int) -> Work:
    import slvs

    linkage = getattr(workloads, problem)(*sizes)

    def work() -> Point:
        plane, groups = slvs.add_base_2d(1), ((1, linkage.fixed), (2, linkage.free))
        points = {key: slvs.add_point_2d(group, *at, plane) for group, some in groups for key, at in some.items()}
        for a, b, length in linkage.bars:
            slvs.distance(2, points[a], points[b], length, plane)
        slvs.solve_sketch(2, False)
        return [slvs.get_param_value(handle) for handle in points[linkage.asked]["param"][:2]]

    return work


def cadquery_stack(count: int) -> Work:
    from cadquery import Assembly, Location, Workplane

    def work() -> Point:
        washer = Workplane().circle(10).extrude(2)
        stack = Assembly().add(washer, name="w0")
        stack.constrain("w0", "Fixed")
        for k in range(1, count):
            stack.add(washer, name=f"w{k}", loc=Location((k % 3, k % 5, 4 * k), (1, 1, 0), 5 + k % 20))
            stack.constrain(f"w{k}@faces@<Z", f"w{k - 1}@faces@>Z", "Plane")
        stack.solve()
        top: Point = (stack.children[-1].loc * Location((0, 0, 2))).toTuple()[0]
        return top

    return work


def main() -> None:
    work: Work = globals()[sys.argv[1]](*json.loads(sys.argv[2]))
    start = time.perf_counter()
    answer = work()
    print(json.dumps([time.perf_counter() - start, answer]))


if __name__ == "__main__":
    main()
