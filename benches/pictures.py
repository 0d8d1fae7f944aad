#!/usr/bin/env python3
"""Time a 1024x768 picture of each model in benches/models beside OpenSCAD's preview, as whole processes.

Needs `openscad` and `xvfb-run`, and a release build: `cargo build --release`.
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
COLUMNS = ["Model", "Quadra", "OpenSCAD", "Ratio", "Quadra, CPU", "OpenSCAD, CPU", "Ratio"]


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: list[str], picture: Path) -> tuple[float, float]:
    """The wall and processor seconds of a command, which must write the picture."""
    picture.unlink(missing_ok=True)
    wall, cpu = time.perf_counter(), cpu_seconds()
    done = subprocess.run([*command, "-o", str(picture)], capture_output=True, text=True, check=False)
    taken = time.perf_counter() - wall, cpu_seconds() - cpu
    if done.returncode != 0 or not picture.exists() or picture.stat().st_size == 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return taken


def row(model: Path, quadra: Path, runs: int, picture: Path) -> list[str]:
    ours = [str(quadra), "run", str(model), "--size", "1024x768"]
    theirs = ["xvfb-run", "-a", "openscad", "--imgsize=1024,768", "--viewall", "--autocenter"]
    commands = [ours, [*theirs, str(model.with_suffix(".scad"))]]
    # They take turns, so that both meet the same load. The first round only warms the caches.
    rounds = [[timed(command, picture) for command in commands] for _ in range(runs + 1)][1:]
    cells = [model.stem]
    for clock in range(2):
        own, peer = (statistics.median(times[tool][clock] for times in rounds) for tool in range(2))
        cells += [f"{1000 * own:.0f} ms", f"{1000 * peer:.0f} ms", f"{peer / own:.1f}"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadra", type=Path, default=HERE.parent / "target/release/quadra")
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    for tool in (str(arguments.quadra), "openscad", "xvfb-run"):
        if shutil.which(tool) is None:
            sys.exit(f"{tool} is missing")
    print(f"Medians of {arguments.runs} runs on {os.cpu_count()} cores\n")
    print("| " + " | ".join(COLUMNS) + " |\n" + "|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for model in sorted((HERE / "models").glob("*.csg")):
            cells = row(model, arguments.quadra, arguments.runs, Path(folder) / "picture.png")
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
