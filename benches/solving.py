"""`solve` beside SolveSpace and CadQuery. Every answer is checked against the true one."""

import csv
import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass

import workloads
from harness import CADQUERY, HERE, SOLVESPACE, Bench, Command, Tool, peer, table
from workloads import Point

# How far off an answer may be, as a share of its distance from the origin. The peers stop sooner.
OWN_ERROR, PEER_ERROR = 1e-9, 1e-3


@dataclass
class Problem:
    title: str
    script: str
    settings: list[str]
    answer: Point
    rival: tuple[Tool, Command] | None


def run(bench: Bench) -> None:
    table("Solving", ["Problem", "Quadra", "Peer"], (row(bench, problem) for problem in problems(bench.is_quick)))
    table("A sweep of a crank", ["Linkage", "Rows", "Quadra"], [sweep(bench, 1000 if bench.is_quick else 10_000)])


def problems(is_quick: bool) -> Iterator[Problem]:
    for count in [1000] if is_quick else [1000, 10_000, 100_000]:
        rival = (SOLVESPACE, peer("solvespace", "truss", count)) if count <= 1000 else None
        yield Problem(f"Truss, {count:,} points", "truss", [f"-Dpoints={count}"], workloads.truss(count).answer, rival)
    yield Problem("Stack, 50 washers", "stack", [], (0, 0, 100), (CADQUERY, peer("cadquery_stack", 50)))
    yield Problem("Net, 2,000 unknowns", "net", [], workloads.net().answer, (SOLVESPACE, peer("solvespace", "net")))


def row(bench: Bench, problem: Problem) -> list[str]:
    def check(name: str, answer: Point, allowed: float) -> None:
        error = math.dist(answer, problem.answer)
        bench.check(error <= allowed * math.hypot(*problem.answer), f"{problem.title}: {name} is {error:.3g} mm off")

    ours = bench.quadra("run", HERE / f"solving/{problem.script}.csg", "--json", *problem.settings)
    if problem.rival and bench.uses(problem.rival[0]):
        tool, theirs = problem.rival
        own, other = bench.time(ours, theirs)
        check(tool.name, json.loads(other.printed), PEER_ERROR)
        beside = f"{tool.name} {other.cell(own)}"
    else:
        [own], beside = bench.time(ours), ""
    check("Quadra", json.loads(own.printed)["measures"]["answer"], OWN_ERROR)
    return [problem.title, own.cell(), beside]


def sweep(bench: Bench, count: int) -> list[str]:
    """A drag link round a whole turn, on one thread. Its guess shows the wrong branch for about half of that."""
    script, turns = HERE / "solving/drag-link.csg", f"turn=0..360:{count}"
    [timing] = bench.time(bench.quadra("batch", script, "--sweep", turns, "-j", 1))
    rows = list(csv.DictReader(io.StringIO(timing.printed)))
    bench.check(len(rows) == count and all(row["status"] == "ok" for row in rows), "the drag link left its branch")
    return ["Drag link", f"{count:,}", timing.cell()]
