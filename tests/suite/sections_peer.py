"""Read Quadra's sections with ezdxf and svgelements."""

import math
import os
import subprocess
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import ezdxf
import svgelements

PLATE = """
slant = cylinder(2, 40, center = true) at rotate(60, Y) at translate(28, 10, 2)
lid = extrude(rectangle(40, 20, round = 5) - circle([10, 10], 4), 4) - slant
peg = cylinder(1, 9) at translate(-5, 0)
part = assembly(lid, peg)
"""
# The slanting hole shows as an ellipse of 4 by 2.
PLATE_AREA = 800 - 25 * (4 - math.pi) - 16 * math.pi - 8 * math.pi + math.pi
# A plane 3 from the axis of a cone whose sides rise at 45 degrees cuts it in a hyperbola.
CONE = "part = cone(5, 0, 5)"
CONE_AREA = 5 * 4 - 9 * math.acosh(5 / 3)


def drawn(script, flags):
    with tempfile.TemporaryDirectory() as name:
        source, svg, dxf = (Path(name) / f"part.{extension}" for extension in ("csg", "svg", "dxf"))
        source.write_text(f"{script}\noutput part")
        command = [os.environ["QUADRA"], "run", str(source), "-o", str(svg), "-o", str(dxf), *flags]
        subprocess.run(command, capture_output=True, check=True)
        return svgelements.SVG.parse(str(svg), ppi=25.4), ezdxf.readfile(dxf)


def svg_area(svg):
    """Holes run the other way round, and y points down."""
    paths = [element for element in svg.elements() if isinstance(element, svgelements.Path)]
    strokes = [stroke for path in paths for stroke in path.segments() if not isinstance(stroke, svgelements.Move)]
    lines = [[stroke.point(step / 500) for step in range(501)] for stroke in strokes]
    return -sum(a.x * b.y - a.y * b.x for line in lines for a, b in pairwise(line)) / 2


svg, dxf = drawn(PLATE, ["--section", "z=2"])
assert abs(svg_area(svg) - PLATE_AREA) < 0.02, svg_area(svg)
audit = dxf.audit()
assert not audit.has_errors and not audit.has_fixes and dxf.units == ezdxf.units.MM
space = dxf.modelspace()
found = Counter((entity.dxf.layer, entity.dxftype()) for entity in space)
assert found == {
    ("lid", "LINE"): 4,
    ("lid", "ARC"): 4,
    ("lid", "CIRCLE"): 1,
    ("lid", "ELLIPSE"): 1,
    ("peg", "CIRCLE"): 1,
}
corners = {(*arc.dxf.center.vec2, arc.dxf.radius, arc.dxf.start_angle, arc.dxf.end_angle) for arc in space.query("ARC")}
assert corners == {(35, 15, 5, 0, 90), (5, 15, 5, 90, 180), (5, 5, 5, 180, 270), (35, 5, 5, 270, 0)}, corners
(ellipse,) = space.query("ELLIPSE")
assert ellipse.dxf.center.isclose((28, 10)) and ellipse.dxf.major_axis.magnitude == 4
assert math.isclose(ellipse.dxf.ratio, 0.5)

svg, dxf = drawn(CONE, ["--section", "y=-3"])
assert abs(svg_area(svg) - CONE_AREA) < 1e-3, svg_area(svg)
(spline,) = dxf.modelspace().query("SPLINE")
assert all(abs(math.hypot(p.x, 3) - (5 - p.y)) < 1e-6 for p in spline.construction_tool().approximate(100))
