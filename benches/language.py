#!/usr/bin/env python3
"""Time the language and the REPL as whole processes: start-up, large scripts, and an edit beside a full evaluation.

Needs a release build: `cargo build --release`.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FEATURES = 1000
EDITS = 1000


def feature(i: int) -> str:
    """A drilled boss on a pad, with a parameter, steps and a measure of its own."""
    return f"""param bore{i} = 4
pad{i} = block(30, 30, 5)
boss{i} = cylinder(9, 10) at translate(15, 15, 0)
hole{i} = cylinder(d = bore{i}, h = 15)
part{i} = pad{i} + boss{i} - hole{i} where {{
  mate(boss{i}.bottom, pad{i}.top)
  coaxial(hole{i}.side, boss{i}.side)
}}
measure size{i} = volume(part{i})
"""


def scripts() -> dict[str, str]:
    terms = "".join(f"  - hole at translate({i}, 0)\n" for i in range(10_000))
    chain = "".join(f"a{i} = a{i + 1} + 1\n" for i in range(10_000))
    return {
        "scripts/bracket.csg": (ROOT / "scripts/bracket.csg").read_text(encoding="utf-8"),
        "A Boolean of 10,000 terms, not measured": f"hole = sphere(0.2)\npart = block(1e4, 1, 1)\n{terms}",
        "10,000 definitions, each waiting on the next": f"{chain}a10000 = 0\n",
        "A million computed points": "p = [[i, sin(i), 2 * i] for i in range(1e6)]\n",
    }


def seconds(command: list[str], typed: str, folder: Path, runs: int) -> float:
    """The median of the processor time that a command takes."""
    times = []
    for _ in range(runs):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        environment = {**os.environ, "QUADRA_STATE": str(folder)}
        done = subprocess.run(command, input=typed, capture_output=True, text=True, env=environment, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quadra", type=Path, default=ROOT / "target/release/quadra")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "model.csg"

        def timed(subcommand: str, script: str, typed: str = "") -> float:
            path.write_text(script, encoding="utf-8")
            return seconds([str(arguments.quadra), subcommand, str(path)], typed, path.parent, arguments.runs)

        print("| Work | Processor time |\n|---|---|")
        for title, script in scripts().items():
            print(f"| {title} | {1000 * timed('run', script):.1f} ms |")
        model = "".join(feature(i) for i in range(FEATURES))
        edits = "".join(f":set bore{i * 37 % FEATURES} {5 + i / EDITS}\n" for i in range(EDITS))
        whole = timed("repl", model)
        one = (timed("repl", model, edits) - whole) / EDITS
        print(f"| REPL: load {FEATURES:,} features | {1000 * whole:.1f} ms |")
        print(f"| REPL: change one of them | {1000 * one:.2f} ms, {100 * one / whole:.2f}% of that |")


if __name__ == "__main__":
    main()
