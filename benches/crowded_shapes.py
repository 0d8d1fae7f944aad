"""The shapes of crowds.py, as lists of pieces that both Quadra and Manifold can be given."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

Triple = tuple[float, float, float]


@dataclass
class Piece:
    """It is centred on the origin, turned by these degrees about X, Y and Z, and then moved."""

    kind: str
    # An outline has its height, and then the x and y of each corner.
    sizes: tuple[float, ...]
    turns: Triple = (0, 0, 0)
    place: Triple = (0, 0, 0)


@dataclass
class Crowd:
    added: list[Piece]
    removed: list[Piece]


def around(radius: float, degrees: float) -> Triple:
    return (radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees)), 0)


def fan(size: int) -> Crowd:
    """Thin blades that all overlap at the hub."""
    angles = [360 * blade / size for blade in range(size)]
    return Crowd([Piece("block", (30, 0.5, 4), (0, 0, angle), around(15, angle)) for angle in angles], [])


def star(size: int) -> Crowd:
    """Square tiles, each turned a little further."""
    return Crowd([Piece("block", (24, 24, 3), (0, 0, 90 * tile / size)) for tile in range(size)], [])


def tumble(size: int) -> Crowd:
    """Bricks about one centre, turned at random."""
    draw = random.Random(1).uniform
    return Crowd([Piece("block", (18, 12, 6), (draw(0, 360), draw(0, 360), draw(0, 360))) for _ in range(size)], [])


def clump(size: int) -> Crowd:
    """Balls of which most are buried."""
    draw = random.Random(1).uniform
    return Crowd([Piece("sphere", (5,), place=(draw(-8, 8), draw(-8, 8), draw(-8, 8))) for _ in range(size)], [])


def knurl(size: int) -> Crowd:
    """A knob with grooves that cross."""
    angles = [720 * pair / size for pair in range(size // 2)]
    cuts = [Piece("block", (1, 0.5, 40), (lean, 0, angle), around(15, angle)) for angle in angles for lean in (-30, 30)]
    return Crowd([Piece("cylinder", (15, 12))], cuts)


def collars(size: int) -> Crowd:
    """Posts that touch. Each has a ring that is tangent to its top, and to the rings beside it."""
    places = [(12 * (post % math.isqrt(size)), 12 * (post // math.isqrt(size))) for post in range(size)]
    posts = [Piece("cylinder", (6, 20), place=(x, y, 0)) for x, y in places]
    return Crowd(posts + [Piece("torus", (6, 1.5), place=(x, y, 8.5)) for x, y in places], [])


def outline(size: int) -> Crowd:
    """A tile with one smooth, wavy edge of many corners."""
    corners = (around(40 + 3 * math.sin(14 * math.tau * k / size), 360 * k / size)[:2] for k in range(size))
    return Crowd([Piece("outline", (3, *(value for corner in corners for value in corner)))], [])


SHAPES: dict[str, tuple[Callable[[int], Crowd], tuple[int, int]]] = {
    "fan": (fan, (100, 400)),
    "star": (star, (50, 200)),
    "tumble": (tumble, (40, 160)),
    "clump": (clump, (50, 200)),
    "knurl": (knurl, (40, 160)),
    "collars": (collars, (9, 36)),
    "outline": (outline, (10_000, 100_000)),
}


def script(crowd: Crowd) -> str:
    def text(piece: Piece) -> str:
        first, *rest = piece.sizes
        if piece.kind == "outline":
            corners = [list(corner) for corner in zip(rest[::2], rest[1::2], strict=True)]
            solid = f"extrude(polygon({corners}), {first}, center = true)"
        else:
            centred = ", center = true" if piece.kind in ("block", "cylinder") else ""
            solid = f"{piece.kind}({', '.join(map(str, piece.sizes))}{centred})"
        turns = "".join(f" at rotate({angle}, {axis})" for angle, axis in zip(piece.turns, "XYZ", strict=True) if angle)
        return f"{solid}{turns} at translate{piece.place}"

    added, removed = (",\n".join(map(text, pieces)) for pieces in (crowd.added, crowd.removed))
    return f"output union([{added}])" + (f" - [{removed}]\n" if removed else "\n")
