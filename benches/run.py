#!/usr/bin/env python3
"""Time Quadra beside its peers, check the answers, and print the tables of docs/performance.md."""

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import GNU_TIME, NUMPY, PROJECT, Bench

# Each is a module with a function `run`.
TOPICS = ["solids", "blends", "crowds", "pictures", "language", "steps", "solving", "batch"]


def built() -> Path:
    if subprocess.run(["cargo", "build", "--release"], cwd=PROJECT, check=False).returncode != 0:
        sys.exit("the build failed")
    return PROJECT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/quadra"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(TOPICS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="leave out the slow peers and the large sizes")
    parser.add_argument("--quadra", type=Path, help="the command to time (default: build a release)")
    parser.add_argument("--runs", type=int, default=7, help="the most runs of each piece of work (default: 7)")
    arguments = parser.parse_args()
    for topic in set(arguments.topics) - set(TOPICS):
        parser.error(f"there is no topic {topic}: choose from {', '.join(TOPICS)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if arguments.quadra and not (arguments.quadra.is_file() and os.access(arguments.quadra, os.X_OK)):
        parser.error(f"{arguments.quadra} is not a program")
    if missing := [tool.advice() for tool in (GNU_TIME, NUMPY) if not tool.is_installed()]:
        sys.exit("\n".join(missing))
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench((arguments.quadra or built()).resolve(), Path(folder), arguments.runs, arguments.quick)
        print(f"{os.cpu_count()} cores. Times are medians of {bench.runs} runs, or of fewer for long work.", flush=True)
        for topic in arguments.topics or TOPICS:
            importlib.import_module(topic).run(bench)
    for tool in bench.missing:
        print(tool.advice(), file=sys.stderr)
    if bench.faults:
        sys.exit("\n".join(f"wrong answer: {fault}" for fault in bench.faults))


if __name__ == "__main__":
    main()
