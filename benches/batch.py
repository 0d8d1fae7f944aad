#!/usr/bin/env python3
"""Time 200 flanges from a table to STL beside Manifold and Open CASCADE, then see how memory grows with the rows.

Needs a release build (`cargo build --release`), GNU time, and `pip install manifold3d cadquery numpy`.
"""

import argparse
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

PROJECT = Path(__file__).resolve().parents[1]
TOLERANCE = 0.01
# The bore and the number of bolts.
FAMILY = [(20 + index, 4 + index % 9) for index in range(200)]
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
CHEAP_SCRIPT = """param width = 10
param height = 10
plate = block(width, height, 2)
measure diagonal = hypot(width, height)
check diagonal < 1000, "too large"
output plate
"""

# A radius, a height, and where its bottom is.
Cylinder = tuple[float, float, tuple[float, float, float]]
Maker = Callable[[Path], None]


def flange(bore: float, bolts: int) -> tuple[list[Cylinder], list[Cylinder]]:
    """What scripts/flange.csg adds, and what it takes away."""
    radius = bore / 2
    turns = [math.tau * index / bolts for index in range(bolts)]
    holes: list[Cylinder] = [(4.5, 12, ((radius + 22) * math.cos(t), (radius + 22) * math.sin(t), 0)) for t in turns]
    return [(radius + 35, 12, (0, 0, 0)), (radius + 8, 20, (0, 0, 12))], [(radius, 32, (0, 0, 0)), *holes]


def with_quadra(quadra: Path) -> Maker:
    def make(folder: Path) -> None:
        table = "bore,bolts\n" + "".join(f"{bore},{bolts}\n" for bore, bolts in FAMILY)
        command = [str(quadra), "batch", str(PROJECT / "scripts/flange.csg"), "-", "-o", f"{folder}/{{row}}.stl"]
        subprocess.run(command, input=table, text=True, capture_output=True, check=True)

    return make


def with_manifold() -> Maker:
    from manifold3d import Manifold, OpType

    def joined(cylinders: list[Cylinder]) -> Manifold:
        def one(radius: float, height: float, place: tuple[float, float, float]) -> Manifold:
            sides = math.ceil(math.pi / math.acos(1 - TOLERANCE / radius))
            return Manifold.cylinder(height, radius, radius, sides).translate(place)

        return Manifold.batch_boolean([one(*cylinder) for cylinder in cylinders], OpType.Add)

    def make(folder: Path) -> None:
        for row, sizes in enumerate(FAMILY, 1):
            material, cuts = flange(*sizes)
            mesh = (joined(material) - joined(cuts)).to_mesh()
            facets = np.zeros(len(mesh.tri_verts), FACET)
            facets["corners"] = mesh.vert_properties[mesh.tri_verts]
            (folder / f"{row}.stl").write_bytes(bytes(80) + np.uint32(len(facets)).tobytes() + facets.tobytes())

    return make


def with_open_cascade() -> Maker:
    from cadquery import Solid

    def make(folder: Path) -> None:
        for row, sizes in enumerate(FAMILY, 1):
            (disc, hub), cuts = ([Solid.makeCylinder(*cylinder) for cylinder in side] for side in flange(*sizes))
            disc.fuse(hub).cut(*cuts).exportStl(str(folder / f"{row}.stl"), TOLERANCE, 1.0, relative=False)

    return make


def check_files(folder: Path) -> None:
    """Each mesh must have its flange's volume, as nearly as facets within the tolerance can."""
    for row, sizes in enumerate(FAMILY, 1):
        corners = np.fromfile(folder / f"{row}.stl", FACET, offset=84)["corners"].astype(float)
        material, cuts = flange(*sizes)
        exact = math.pi * (sum(r * r * h for r, h, _ in material) - sum(r * r * h for r, h, _ in cuts))
        round_area = sum(math.tau * r * h for r, h, _ in material + cuts)
        if abs(np.linalg.det(corners).sum() / 6 - exact) > TOLERANCE * round_area:
            raise SystemExit(f"flange {row} has the wrong volume")


def seconds(make: Maker) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        make(Path(folder))
        elapsed = time.perf_counter() - start
        check_files(Path(folder))
    return elapsed


def time_and_memory(quadra: Path, rows: int) -> tuple[float, float]:
    """In seconds and megabytes, for a table of this many rows and a report on them."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plate.csg").write_text(CHEAP_SCRIPT)
        with (folder / "rows.csv").open("w") as table:
            table.write("name,width,height\n")
            table.writelines(f"plate-{row},{1 + row % 500},{1 + row % 499}\n" for row in range(rows))
        command = ["time", "-f", "%e %M", str(quadra.resolve()), "batch", "plate.csg", "rows.csv", "--report", "r.csv"]
        done = subprocess.run(command, cwd=folder, text=True, capture_output=True, check=True)
    elapsed, kilobytes = done.stderr.split()[-2:]
    return float(elapsed), float(kilobytes) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadra", type=Path, default=PROJECT / "target/release/quadra")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--rows", type=int, nargs="*", default=[10_000, 100_000, 1_000_000])
    arguments = parser.parse_args()
    makers = {"Quadra": with_quadra(arguments.quadra), "Manifold": with_manifold(), "Open CASCADE": with_open_cascade()}
    times = {name: statistics.median(seconds(make) for _ in range(arguments.runs)) for name, make in makers.items()}
    print("| 200 flanges to STL | Time | Against Quadra |\n|---|---|---|")
    for name, elapsed in times.items():
        print(f"| {name} | {elapsed:.2f} s | {elapsed / times['Quadra']:.1f}× |")
    print("\n| Rows | Time | Peak memory |\n|---|---|---|")
    for rows in arguments.rows:
        elapsed, megabytes = time_and_memory(arguments.quadra, rows)
        print(f"| {rows:,} | {elapsed:.2f} s | {megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
