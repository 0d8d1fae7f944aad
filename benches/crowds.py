"""Shapes in which many faces crowd together, beside Manifold. A kernel's time can grow steeply on these."""

from crowded_shapes import SHAPES, script
from harness import MANIFOLD, Bench, peer, table
from solids import has_volume, volume_and_area


def run(bench: Bench) -> None:
    rows = (row(bench, name, size) for name, (_, sizes) in SHAPES.items() for size in sizes[: 2 - bench.is_quick])
    table("Crowded shapes to STL", ["Shape", "Size", "Quadra", "Manifold"], rows)


def row(bench: Bench, name: str, size: int) -> list[str]:
    (bench.folder / "crowd.csg").write_text(script(SHAPES[name][0](size)))
    ours = bench.quadra("run", "crowd.csg", "-o", "quadra.stl")
    if not bench.uses(MANIFOLD):
        return [name, f"{size:,}", bench.time(ours)[0].cell(), ""]
    quadra, manifold = bench.time(ours, peer("manifold_crowd", name, size, "manifold.stl"))
    is_alike = has_volume(bench.folder / "quadra.stl", volume_and_area(bench.folder / "manifold.stl")[0])
    bench.check(is_alike, f"{name} of {size}: the two meshes differ in volume")
    return [name, f"{size:,}", quadra.cell(), manifold.cell(quadra)]
