"""Read Quadra's STEP files with Open CASCADE."""

import json
import math
import os
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import cadquery as cq
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

FILE = Path(tempfile.mkdtemp()) / "part.step"
PI = math.pi


def export(script):
    command = [os.environ["QUADRA"], "run", str(script), "--json", "-o", str(FILE)]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert report["ok"], (script, report["diagnostics"])
    return report


def read(expression):
    FILE.with_suffix(".csg").write_text(f"{expression}\noutput part", encoding="utf-8")
    export(FILE.with_suffix(".csg"))
    return solids()


def solids():
    return cq.importers.importStep(str(FILE)).solids().vals()


def check(name, found, volume):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(cq.Compound.makeCompound(found).wrapped, properties, 1e-10)
    assert all(solid.isValid() for solid in found), name
    assert abs(properties.Mass() / volume - 1) < 2e-6, (name, properties.Mass(), volume)


def kinds(shapes):
    return dict(Counter(shape.geomType() for shape in shapes))


LEMON = "revolve(outline([arc([-3, 0], [0, -4], [0, 4]), line([0, 4], [0, -4])]))"
APPLE = "revolve(outline([arc([3, 0], [0, -4], [0, 4]), line([0, 4], [0, -4])]))"
LEMON_VOLUME = 2 * PI * (128 / 3 - 3 * (25 * math.asin(0.8) - 12))
CASES = [
    ("sphere(3)", 36 * PI, {"SPHERE": 1}),
    ("torus(5, 2)", 40 * PI**2, {"TORUS": 1}),
    ("cone(3, 0, 4)", 12 * PI, {"CONE": 1, "PLANE": 1}),
    ("cylinder(2, 3) + cylinder(2, 3) at translate(0, 0, 3)", 24 * PI, {"CYLINDER": 1, "PLANE": 2}),
    ("block(6, 8, 10, round = 1)", 400 + 58 * PI / 3, {"PLANE": 6, "CYLINDER": 12, "SPHERE": 8}),
    ("block(30, 30, 30, true) - sphere(20)", 27000 - 32000 * PI / 3 + 2750 * PI, {"PLANE": 6, "SPHERE": 1}),
    (LEMON, LEMON_VOLUME, {"TORUS": 1}),
    (APPLE, 150 * PI**2 + LEMON_VOLUME, {"TORUS": 1}),
]
for expression, volume, faces in CASES:
    found = read(f"part = ({expression}) at rotate(33, [1, 2, 3])")
    check(expression, found, volume)
    assert kinds(found[0].Faces()) == faces, (expression, kinds(found[0].Faces()))

# Two pipes of one size cross in ellipses, and of two sizes in splines.
(crossing,) = read("rod = cylinder(1, 4, true)\npart = rod * rod at rotate(90, X)")
check("crossing", [crossing], 16 / 3)
assert kinds(crossing.Faces()) == {"CYLINDER": 4} and set(kinds(crossing.Edges())) == {"ELLIPSE"}
(viviani,) = read("part = sphere(2) * cylinder(1, 9, true) at translate(1, 0)")
check("viviani", [viviani], 16 * (3 * PI - 4) / 9)

# Uneven scales and shears multiply volumes by their determinants.
LEAN = "matrix([[1, 0, 0.7], [0, 2, 0], [0, 0, 1.5]])"
BEAD = "(sphere(3) - cylinder(1, 9, true))"
for expression, volume in [
    ("sphere(3)", 36 * PI),
    ("cylinder(2, 5)", 20 * PI),
    ("cone(3, 0, 4)", 12 * PI),
    ("torus(5, 2)", 40 * PI**2),
    (BEAD, 4 / 3 * PI * 8**1.5),
    ("(sphere(2) * cylinder(1, 9, true) at translate(1, 0))", 16 * (3 * PI - 4) / 9),
]:
    check(expression, read(f"part = {expression} at {LEAN} at rotate(33, [1, 2, 3])"), 3 * volume)

# Pinched at a corner, along an edge, along a tangent line and at a point of contact; and a face with a cusp.
CUBE = "block(4, 4, 4)"
for expression, volume in [
    (f"{CUBE} + {CUBE} at translate(4, 4, 4)", 128),
    (f"{CUBE} + {CUBE} at translate(4, 4, 0)", 128),
    (f"block(12, 12, 6) - {CUBE} at translate(2, 2, 2) - {CUBE} at translate(6, 6, 2)", 736),
    (f"{CUBE} - cylinder(1, 4) at translate(1, 2)", 64 - 4 * PI),
    (f"{CUBE} - sphere(1) at translate(2, 2, 3)", 64 - 4 * PI / 3),
    (f"{CUBE} + cylinder(1, 3) at translate(1, 2, 4)", 64 + 3 * PI),
]:
    check(expression, read(f"part = ({expression}) at rotate(33, [1, 2, 3])"), volume)

# A natural fillet is a torus, by Pappus's theorem. A general one is a spline, and its volume is from the integral
# in benches/blends.py.
(boss,) = read('part = block(20, 20, 4, true) + cylinder(5, 9) where { neck: fillet(2, only = "concave") }')
check("boss", [boss], 1600 + 175 * PI + 2 * PI * (5 + 2 * (10 - 3 * PI) / (12 - 3 * PI)) * (4 - PI))
assert kinds(boss.Faces()) == {"PLANE": 7, "CYLINDER": 1, "TORUS": 1}
assert "ADVANCED_FACE('part.neck[0]'" in FILE.read_text()
(tee,) = read(
    'part = cylinder(20, 100, true) at rotate(90, Y) + cylinder(12, 50) where { fillet(5, only = "concave") }'
)
check("tee", [tee], 139876.924)
assert set(kinds(tee.Faces())) == {"PLANE", "CYLINDER", "BSPLINE"} and "ADVANCED_FACE('fillet'" in FILE.read_text()

# A ball within the void of a cube, and a second cube beside it.
lumps = read("part = block(8, 8, 8, true) - sphere(3) + sphere(1) + block(1, 1, 1) at translate(9, 0)")
check("lumps", lumps, 513 - 36 * PI + 4 * PI / 3)
assert sorted(len(lump.Shells()) for lump in lumps) == [1, 1, 2]

read('épée = color(block(1, 1, 1), "red")\n軸 = cylinder(1, 2) at translate(5, 0)\npart = assembly(épée, 軸)')
assembly = cq.Assembly.importStep(str(FILE))
assert [child.name for child in assembly.children] == ["épée", "軸"]
assert [round(channel, 9) for channel in assembly.children[0].color.toTuple()] == [1, 0, 0, 1]

# The exact measures share no method with Open CASCADE's, nor with the boundary.
for script in sorted((Path(__file__).parents[2] / "scripts").glob("*.csg")):
    volume = sum(output["volume"] for output in export(script)["outputs"])
    check(script.name, solids(), volume)

FILE.with_suffix(".csg").unlink()
FILE.unlink()
FILE.parent.rmdir()
