#!/usr/bin/env python3
"""Time scripts of 1,000 to 100,000 face steps, as whole processes. Each step places a part of its own.

Needs a release build: `cargo build --release`.
"""

import argparse
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

COUNTS = [1_000, 10_000, 100_000]
# The fixed target, the part that is scattered above it, and the step.
WORKLOADS = {
    "`mate`, plane on plane": ("block(99, 99, 2)", "cylinder(2, 2)", "mate(part.bottom, base.top)"),
    "`touch`, cylinder on cone": (
        "cone(30, 0, 90, center = true) at rotate(90, Y)",
        "cylinder(2, 60, center = true) at rotate(90, X)",
        "touch(part.side, base.side)",
    ),
    "`turn`, sphere on cylinder": (
        "cylinder(9, 99) at translate(-12, 0, 0)",
        "sphere(2)",
        "turn(part.surface, base.side)",
    ),
    "`slide`, torus on torus": ("torus(20, 3)", "torus(6, 2)", "slide(part.surface, base.surface)"),
    "`turn`, torus on torus": (
        "torus(33, 3)",
        "torus(6, 2)",
        "turn(part.surface, base.surface, about = Y)",
    ),
}
SCRIPT = """param n = 1
base = {}
parts = [{} at rotate(5 + i % 20, [1, 1, 0]) at translate(12 + i % 5, 5 + i % 7, 30) for i in range(n)]
placed = base + parts where {{ for part in parts {{ {} }} }}
"""


def cpu_seconds(command: list[str]) -> float:
    """The processor time of a command, which must succeed with every step holding and no warning."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([*command, "--strict"], capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadra", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/quadra")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--counts", type=int, nargs="+", default=COUNTS)
    arguments = parser.parse_args()
    print("| Step | " + " | ".join(f"{count:,} steps" for count in arguments.counts) + " |")
    print("|---" * (len(arguments.counts) + 1) + "|")
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "steps.csg"
        for name, pieces in WORKLOADS.items():
            script.write_text(SCRIPT.format(*pieces))
            commands = [[str(arguments.quadra), "run", str(script), "-D", f"n={count}"] for count in arguments.counts]
            times = [statistics.median(cpu_seconds(command) for _ in range(arguments.runs)) for command in commands]
            print(f"| {name} | " + " | ".join(f"{seconds:.3f} s" for seconds in times) + " |")


if __name__ == "__main__":
    main()
