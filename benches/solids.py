"""From script to STL, beside Manifold, Open CASCADE and OpenSCAD. Every file's volume is checked."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import workloads
from harness import HERE, MANIFOLD, OPEN_CASCADE, OPENSCAD, Bench, Command, Timing, duration, peer, table
from workloads import FACET, TOLERANCE

# A size that OpenSCAD finishes in seconds, the usual size, and about ten times that.
SIZES = {"plate": (3, 20, 63), "menger": (2, 3, 4), "lattice": (2, 5, 11), "flange": (1, 200, 2000)}


def run(bench: Bench) -> None:
    rows = (
        row(bench, model, size, size == large)
        for model, (_, usual, large) in SIZES.items()
        for size in ([usual] if bench.is_quick else [usual, large])
    )
    table("Script to STL", ["Model", "Measures alone", "Quadra", "Manifold", "Open CASCADE"], rows)
    if bench.uses(OPENSCAD):
        rows = (openscad_row(bench, model, sizes[0]) for model, sizes in SIZES.items())
        table("Small scripts to STL", ["Model", "Quadra", "OpenSCAD"], rows)


def title(model: str, size: int) -> str:
    return {
        "plate": f"Plate, {size**2:,} holes",
        "menger": f"Menger sponge, level {size}",
        "lattice": f"Lattice, {size**3:,} balls",
        "flange": f"{size:,} flanges" if size > 1 else "One flange",
    }[model]


def row(bench: Bench, model: str, size: int, is_large: bool) -> list[str]:
    commands = {"quadra": ours(bench, model, size, "quadra")}
    if bench.uses(MANIFOLD):
        commands["manifold"] = peer("manifold", model, size, "manifold")
    if not is_large and bench.uses(OPEN_CASCADE):
        commands["open_cascade"] = peer("open_cascade", model, size, "open_cascade")
    times = meshed(bench, model, size, commands)
    peers = [times[name].cell(times["quadra"]) if name in times else "" for name in ("manifold", "open_cascade")]
    return [title(model, size), measures_alone(bench, model, size), times["quadra"].cell(), *peers]


def openscad_row(bench: Bench, model: str, size: int) -> list[str]:
    theirs = ["openscad", HERE / f"models/{model}.scad", f"-Dsize={size}", "--export-format=binstl"]
    commands = {"quadra": ours(bench, model, size, "quadra"), "openscad": Command([*theirs, "-o", "openscad/1.stl"])}
    times = meshed(bench, model, size, commands)
    return [title(model, size), times["quadra"].cell(), times["openscad"].cell(times["quadra"])]


def ours(bench: Bench, model: str, size: int, folder: str) -> Command:
    script = HERE / f"models/{model}.csg"
    if model != "flange":
        return bench.quadra("run", script, f"-Dsize={size}", "-o", f"{folder}/1.stl")
    rows = "".join(f"{bore},{bolts}\n" for bore, bolts in workloads.flange_sizes(size))
    return bench.quadra("batch", script, "-", "-o", f"{folder}/{{row}}.stl", typed=f"bore,bolts\n{rows}")


def measures_alone(bench: Bench, model: str, size: int) -> str:
    if model == "flange":
        return ""
    [timing] = bench.time(bench.quadra("run", HERE / f"models/{model}.csg", f"-Dsize={size}", "--json"))
    [output], [solid] = json.loads(timing.printed)["outputs"], workloads.solids(model, size)
    bench.check(math.isclose(output["volume"], solid.volume, rel_tol=1e-8), f"{title(model, size)}: the exact volume")
    return duration(timing.seconds)


def meshed(bench: Bench, model: str, size: int, commands: dict[str, Command]) -> dict[str, Timing]:
    """Each command writes to the folder of its name."""
    for name in commands:
        (bench.folder / name).mkdir()
    times = dict(zip(commands, bench.time(*commands.values()), strict=True))
    solids = workloads.solids(model, size)
    for name in commands:
        files = (bench.folder / name / f"{number + 1}.stl" for number in range(len(solids)))
        is_right = all(has_volume(file, solid.volume) for file, solid in zip(files, solids, strict=True))
        bench.check(is_right, f"{title(model, size)}: the volume of a mesh from {name}")
        shutil.rmtree(bench.folder / name)
    return times


def volume_and_area(file: Path) -> tuple[float, float]:
    a, b, c = np.fromfile(file, FACET, offset=84)["corners"].astype(float).transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    return float((a * normals).sum() / 6), float(np.linalg.norm(normals, axis=1).sum() / 2)


def has_volume(file: Path, volume: float) -> bool:
    """As nearly as facets within the tolerance can."""
    found, area = volume_and_area(file)
    return abs(found - volume) <= TOLERANCE * area
