"""Compare `clearance` and a slide of whole solids with Open CASCADE's distance, on seeded random poses.

usage: QUADRA=COMMAND steps_peer.py [TRIALS]
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from cadquery import Solid, Vector

GAP = 0.5
PARTS = [
    ("block(8, 6, 4)", lambda: Solid.makeBox(8, 6, 4)),
    ("cone(4, 1, 7)", lambda: Solid.makeCone(4, 1, 7)),
    ("torus(5, 1.5)", lambda: Solid.makeTorus(5, 1.5)),
    ("cylinder(5, 2) - cylinder(3, 2)", lambda: Solid.makeCylinder(5, 2).cut(Solid.makeCylinder(3, 2))),
    ("sphere(5) - block(9, 9, 9)", lambda: Solid.makeSphere(5, angleDegrees1=-90).cut(Solid.makeBox(9, 9, 9))),
    (
        "cylinder(3, 8) * cylinder(4, 20, center = true) at rotate(70, X) at translate(1, 0, 4)",
        lambda: Solid.makeCylinder(3, 8).intersect(
            Solid.makeCylinder(4, 20, Vector(0, 0, -10)).rotate((0, 0, 0), (1, 0, 0), 70).translate((1, 0, 4))
        ),
    ),
]


def posed(dice, height):
    text, make = dice.choice(PARTS)
    angle, axis = round(dice.uniform(0, 360), 2), [round(dice.uniform(-1, 1), 2), round(dice.uniform(-1, 1), 2), 0.3]
    shape = make().rotate((0, 0, 0), tuple(axis), angle).translate((0, 0, height))
    return f"({text}) at rotate({angle}, {axis}) at translate(0, 0, {height})", shape


def main():
    faults = []
    for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 6):
        dice = random.Random(seed)
        (upper_text, upper), (lower_text, lower) = posed(dice, 24), posed(dice, 0)
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder) / "pair.csg"
            script.write_text(
                f"a = {upper_text}\nb = {lower_text}\nmeasure apart = clearance(a, b)\n"
                f"measure drop = (slide(a, b, along = Z, gap = {GAP}) or translate(0, 0, 0)).translation.z\n"
            )
            done = subprocess.run([os.environ["QUADRA"], "run", str(script), "--json"], capture_output=True, check=True)
        got = json.loads(done.stdout)["measures"]
        pairs = [(got["apart"], upper.distance(lower))]
        if got["drop"]:
            pairs.append((GAP, upper.translate((0, 0, got["drop"])).distance(lower)))
        faults += [f"seed {seed}: {ours} against {theirs}" for ours, theirs in pairs if abs(ours - theirs) > 1e-6]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
