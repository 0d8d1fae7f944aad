#!/usr/bin/env python3
"""Time `solve` beside SolveSpace and CadQuery, and print a table.

usage: benches/solving.py [QUADRA]    (default: target/release/quadra; needs `pip install slvs cadquery`)

Quadra is timed as a whole process. A peer's time leaves out Python's start and its imports.
Each time is the least of several, in CPU seconds, and each answer is checked.
"""

import json
import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
COLUMNS, ROWS = 50, 20
Point = Sequence[float]


def sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def quadra(binary: str, script: str, *settings: str) -> Point:
    command = [binary, "run", str(HERE / "solving" / script), "--json", *(f"-D{setting}" for setting in settings)]
    answer: Point = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["measures"]["answer"]
    return answer


def solvespace(fixed: dict[Any, Point], free: dict[Any, Point], bars: list[tuple[Any, Any, float]], key: Any) -> Point:
    import slvs

    slvs.clear_sketch()
    plane = slvs.add_base_2d(1)
    groups = ((1, fixed), (2, free))
    points = {name: slvs.add_point_2d(group, *at, plane) for group, some in groups for name, at in some.items()}
    for a, b, length in bars:
        slvs.distance(2, points[a], points[b], length, plane)
    slvs.solve_sketch(2, False)
    return [slvs.get_param_value(handle) for handle in points[key]["param"][:2]]


def solvespace_truss(count: int) -> Point:
    free: dict[int, Point] = {
        k: (5 * k + 0.4 * sin(37 * k), 8.66 * (k % 2) + 0.4 * cos(53 * k)) for k in range(2, count)
    }
    bars = [(k, k - back, 10.0) for k in free for back in (1, 2)]
    return solvespace({0: (0, 0), 1: (5, math.sqrt(75))}, free, bars, count - 1)


def place(i: int, j: int) -> Point:
    return (10 * i + 0.5 * sin(67 * i + 29 * j), 10 * j + 0.5 * cos(41 * i + 83 * j))


def solvespace_net() -> Point:
    free: dict[tuple[int, int], Point] = {
        (i, j): (place(i, j)[0] + 0.3 * cos(113 * i + 59 * j), place(i, j)[1] + 0.3 * sin(31 * i + 97 * j))
        for i in range(COLUMNS)
        for j in range(ROWS)
    }
    ties = [((i, j), end) for i, j in free for end in ((i + 1 - 2 * (j % 2), j), (i, j - 1 + 2 * (i % 2)))]
    fixed = {end: place(*end) for _, end in ties if end not in free}
    return solvespace(fixed, free, [(a, b, math.dist(place(*a), place(*b))) for a, b in ties], (25, 10))


def cadquery_stack(count: int) -> Point:
    import cadquery

    washer = cadquery.Workplane().circle(10).extrude(2)
    stack = cadquery.Assembly().add(washer, name="w0")
    stack.constrain("w0", "Fixed")
    for k in range(1, count):
        stack.add(washer, name=f"w{k}", loc=cadquery.Location((k % 3, k % 5, 4 * k), (1, 1, 0), 5 + k % 20))
        stack.constrain(f"w{k}@faces@<Z", f"w{k - 1}@faces@>Z", "Plane")
    stack.solve()
    top: Point = (stack.children[-1].loc * cadquery.Location((0, 0, 2))).toTuple()[0]
    return top


def least(run: Callable[[], Point], clock: Callable[[], float], repeats: int, wanted: Point) -> tuple[float, float]:
    """The least time, and how far the answer is from the true one."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 10:
        start = clock()
        answer = run()
        times.append(clock() - start)
    return min(times), math.dist(answer, wanted)


def row(title: str, wanted: Point, ours: Callable[[], Point], peer: str = "", theirs: Any = None) -> None:
    seconds, error = least(ours, children_seconds, 7, wanted)
    if error > 1e-7 * math.hypot(*wanted):
        sys.exit(f"{title}: Quadra's answer is {error:.3g} mm off")
    beside = " | "
    if theirs:
        peer_seconds, peer_error = least(theirs, time.process_time, 3, wanted)
        beside = f"{peer} {peer_seconds * 1000:,.0f} ms (error {peer_error:.0e} mm) | {peer_seconds / seconds:.0f}"
    print(f"| {title} | {seconds * 1000:,.1f} ms (error {error:.0e} mm) | {beside} |", flush=True)


def truss_row(binary: str, count: int) -> None:
    theirs = (lambda: solvespace_truss(count)) if count <= 1000 else None
    wanted = (5 * (count - 1), math.sqrt(75))
    row(
        f"Truss, {count:,} points", wanted, lambda: quadra(binary, "truss.csg", f"points={count}"), "SolveSpace", theirs
    )


def main() -> None:
    binary = sys.argv[1] if len(sys.argv) > 1 else str(HERE.parent / "target/release/quadra")
    print("| Problem | Quadra | Peer | Times faster |\n|---|---|---|---|")
    for count in (1000, 10_000, 100_000):
        truss_row(binary, count)
    row("Stack, 50 washers", (0, 0, 100), lambda: quadra(binary, "stack.csg"), "CadQuery", lambda: cadquery_stack(50))
    row("Net, 2,000 unknowns", place(25, 10), lambda: quadra(binary, "net.csg"), "SolveSpace", solvespace_net)


if __name__ == "__main__":
    main()
