"""From a script with fillets to STL, beside Open CASCADE. Every file's volume is checked."""

import json
import math

import numpy as np
from harness import HERE, OPEN_CASCADE, Bench, Command, duration, peer, table
from solids import has_volume

# Studs along each side: the usual number, and enough for about ten times as many.
USUAL, LARGE = 10, 32


def run(bench: Bench) -> None:
    sizes = [USUAL] if bench.is_quick else [USUAL, LARGE]
    cases = [
        (
            f"{size**2:,} studs, {2 * size**2:,} fillets",
            "studs",
            [f"-Dsize={size}"],
            studs_volume(size),
            studs_peer(size),
        )
        for size in sizes
    ]
    cases.append(("A branch on a pipe", "branch", [], branch_volume(), peer("open_cascade_branch", "theirs.stl")))
    table("Blends", ["Model", "Measures alone", "Quadra", "Open CASCADE"], (row(bench, *case) for case in cases))


def studs_peer(size: int) -> Command | None:
    return peer("open_cascade_studs", size, "theirs.stl") if size == USUAL else None


def row(bench: Bench, title: str, model: str, flags: list[str], volume: float, theirs: Command | None) -> list[str]:
    words = ["run", HERE / f"models/{model}.csg", *flags]
    [measured] = bench.time(bench.quadra(*words, "--json"))
    [output] = json.loads(measured.printed)["outputs"]
    bench.check(math.isclose(output["volume"], volume, rel_tol=1e-7), f"{title}: the exact volume")
    commands = {"ours.stl": bench.quadra(*words, "-o", "ours.stl")}
    if theirs and bench.uses(OPEN_CASCADE):
        commands["theirs.stl"] = theirs
    ours, *others = bench.time(*commands.values())
    for file in commands:
        bench.check(has_volume(bench.folder / file, volume), f"{title}: the volume of {file}")
    return [title, duration(measured.seconds), ours.cell(), "".join(other.cell(ours) for other in others)]


def studs_volume(size: int) -> float:
    """By Pappus's theorem."""
    centroid = (10 - 3 * math.pi) / (12 - 3 * math.pi)

    def ring(radius: float, outwards: int) -> float:
        return outwards * 2 * math.pi * (2.5 + outwards * centroid * radius) * radius**2 * (1 - math.pi / 4)

    return 5 * (10 * size + 10) ** 2 + size**2 * (math.pi * 2.5**2 * 10 + ring(1, 1) + ring(0.5, -1))


def branch_volume(run: float = 20, branch: float = 12, ball: float = 5) -> float:
    """The fillet is summed along rays from the ball's centre, in the planes that are square to its path."""
    turns, rays = 64, 4000
    angle = (np.arange(turns) + 0.5)[:, None] * 2 * math.pi / turns

    def centre(angle: np.ndarray) -> np.ndarray:
        x, y = (branch + ball) * np.cos(angle), (branch + ball) * np.sin(angle)
        return np.stack([x, y, np.sqrt((run + ball) ** 2 - y**2)])

    before, middle, after = centre(angle - 1e-3), centre(angle), centre(angle + 1e-3)
    speed = np.linalg.norm(after - before, axis=0) / 2e-3
    bend = (after + before - 2 * middle) / (1e-3 * speed) ** 2
    # For each pipe, the coordinates across it, and its radius.
    pipes = [(np.array([1, 1, 0])[:, None, None], branch), (np.array([0, 1, 1])[:, None, None], run)]
    first, last = (-middle * across / (radius + ball) for across, radius in pipes)
    spread, share = np.arccos((first * last).sum(axis=0)), (np.arange(rays) + 0.5) / rays
    ray = (first * np.sin((1 - share) * spread) + last * np.sin(share * spread)) / np.sin(spread)
    reach = np.full((turns, rays), np.inf)
    for across, radius in pipes:
        square, half = (ray**2 * across).sum(axis=0), (ray * middle * across).sum(axis=0)
        with np.errstate(invalid="ignore"):
            reach = np.fmin(reach, (-half - np.sqrt(half**2 - square * ball * (ball + 2 * radius))) / square)
    along = (reach**2 - ball**2) / 2 - (bend * ray).sum(axis=0) * (reach**3 - ball**3) / 3
    fillet = 2 * math.pi * (along * spread * speed).mean()
    # The part of the branch that is within the run.
    within = 2 * math.pi * ((branch * np.sin(angle)) ** 2 * np.sqrt(run**2 - (branch * np.cos(angle)) ** 2)).mean()
    return float(math.pi * (100 * run**2 + 50 * branch**2) - within + fillet)
