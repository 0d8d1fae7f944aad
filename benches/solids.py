#!/usr/bin/env python3
"""Time each model in benches/models from script to STL beside Manifold and Open CASCADE, and at ten times its size.

Needs a release build (`cargo build --release`), GNU time, and `pip install manifold3d cadquery numpy`.
"""

import argparse
import itertools
import math
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
TOLERANCE = 0.01
SIZES = {"plate": (20, 63), "menger": (3, 4), "lattice": (5, 11)}
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
# Each takes z to another coordinate axis, as the models do by turning about the diagonal.
TURNS = [(0, 0, 0), (90, 0, 90), (0, -90, -90)]


@dataclass
class Item:
    kind: str
    sizes: tuple[float, ...]
    place: tuple[float, float, float]
    thirds: int = 0


def items(model: str, size: int) -> tuple[list[Item], list[Item]]:
    """What the model adds, and what it takes away."""
    tens = [10.0 * step for step in range(size)]
    if model == "plate":
        holes = [Item("cylinder", (3, 5), (x + 10, y + 10, 0)) for x in tens for y in tens]
        return [Item("block", (10 * size + 10, 10 * size + 10, 5), (0, 0, 0))], holes
    if model == "lattice":
        balls = [Item("sphere", (3,), (x, y, z)) for x in tens for y in tens for z in tens]
        rods = [Item("cylinder", (1.2, tens[-1]), (x, y, 0), k) for x in tens for y in tens for k in range(3)]
        return balls + rods, []
    bars = []
    for level in range(size):
        width = 27 / 3**level
        starts = [width * (3 * step + 1) for step in range(3**level)]
        places = itertools.product(starts, starts, range(3))
        bars += [Item("block", (width, width, 81), (x, y, 0), k) for x, y, k in places]
    return [Item("block", (81, 81, 81), (0, 0, 0))], bars


def true_volume(model: str, size: int) -> float:
    if model == "plate":
        return 5 * (10 * size + 10) ** 2 - 45 * math.pi * size**2
    if model == "menger":
        return 81**3 * (20 / 27) ** size
    # A rod between two balls, less the two ends that lie within them.
    bare_rod = 14.4 * math.pi - 4 / 3 * math.pi * (27 - math.pow(9 - 1.44, 1.5))
    return 36 * math.pi * size**3 + 3 * size**2 * (size - 1) * bare_rod


def with_manifold(added: list[Item], removed: list[Item], file: Path) -> float:
    from manifold3d import Manifold, OpType

    def one(item: Item) -> Any:
        if item.kind == "block":
            shape = Manifold.cube(item.sizes)
        elif item.kind == "sphere":
            # A triangle strays twice as far from a sphere as its sides do.
            shape = Manifold.sphere(item.sizes[0], math.ceil(math.pi / math.acos(1 - TOLERANCE / 2 / item.sizes[0])))
        else:
            radius, height = item.sizes
            shape = Manifold.cylinder(height, radius, radius, math.ceil(math.pi / math.acos(1 - TOLERANCE / radius)))
        return shape.translate(item.place).rotate(TURNS[item.thirds])

    start = time.perf_counter()
    material, cuts = (Manifold.batch_boolean([one(item) for item in side], OpType.Add) for side in (added, removed))
    mesh = (material - cuts).to_mesh()
    facets = np.zeros(len(mesh.tri_verts), FACET)
    facets["corners"] = mesh.vert_properties[mesh.tri_verts]
    file.write_bytes(bytes(80) + np.uint32(len(facets)).tobytes() + facets.tobytes())
    return time.perf_counter() - start


def with_open_cascade(added: list[Item], removed: list[Item], file: Path) -> float:
    from cadquery import Solid

    def one(item: Item) -> Any:
        if item.kind == "sphere":
            shape = Solid.makeSphere(item.sizes[0], angleDegrees1=-90)
        else:
            maker: Any = Solid.makeBox if item.kind == "block" else Solid.makeCylinder
            shape = maker(*item.sizes)
        return shape.translate(item.place).rotate((0, 0, 0), (1, 1, 1), 120 * item.thirds)

    start = time.perf_counter()
    first, *rest = (one(item) for item in added)
    solid = first.cut(*map(one, removed)) if removed else first.fuse(*rest)
    solid.exportStl(str(file), TOLERANCE, 1.0, relative=False)
    return time.perf_counter() - start


PEERS = {"manifold": with_manifold, "occt": with_open_cascade}


def run(command: list[str], runs: int) -> tuple[float, float]:
    """The median seconds, which a peer reports itself, and the peak megabytes."""
    seconds, megabytes = [], 0.0
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, text=True, check=True)
        seconds.append(float(done.stdout) if "--peer" in command else time.perf_counter() - start)
        megabytes = float(done.stderr.split()[-1]) / 1024
    return statistics.median(seconds), megabytes


def check(file: Path, volume: float) -> None:
    corners = np.fromfile(file, FACET, offset=84)["corners"].astype(float)
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum() / 2
    if abs(np.linalg.det(corners).sum() / 6 - volume) > TOLERANCE * area:
        sys.exit(f"{file.stem} made the wrong solid")


def row(model: str, size: int, arguments: argparse.Namespace, folder: Path) -> list[str]:
    ours = [str(arguments.quadra), "run", str(HERE / f"models/{model}.csg"), "-D", f"size={size}"]
    measuring, _ = run(ours, arguments.runs)
    own, megabytes = run([*ours, "-o", str(folder / "quadra.stl")], arguments.runs)
    check(folder / "quadra.stl", true_volume(model, size))
    cells = [f"{model} {size}", f"{measuring:.3f} s", f"{own:.3f} s, {megabytes:.0f} MB"]
    is_large = size != SIZES[model][0]
    for peer in PEERS:
        if peer == "occt" and is_large:
            return [*cells, ""]
        file = folder / f"{peer}.stl"
        command = [sys.executable, __file__, "--peer", peer, model, str(size), str(file)]
        seconds, megabytes = run(command, 1 if peer == "occt" or is_large else arguments.runs)
        check(file, true_volume(model, size))
        cells.append(f"{seconds:.2f} s, {megabytes:.0f} MB: {seconds / own:.1f}×")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadra", type=Path, default=HERE.parent / "target/release/quadra")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--peer", nargs=4, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        peer, model, size, file = arguments.peer
        print(PEERS[peer](*items(model, int(size)), Path(file)))
        return
    print("| Model | Measures alone | Quadra | Manifold | Open CASCADE |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for model, sizes in SIZES.items():
            for size in sizes:
                print("| " + " | ".join(row(model, size, arguments, Path(folder))) + " |", flush=True)


if __name__ == "__main__":
    main()
