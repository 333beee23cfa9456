"""One office, drawn as a CAD file and as a picture of its fire plan. Its sizes are known."""

import math
from itertools import pairwise

import ezdxf
import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

from levels.schema.shapes import shape_from_value

WIDE, DEEP = 24.0, 14.0  # m between the middles of its outer walls
THICK = 0.24
LAYERS = ("A-WALL", "A-DOOR", "A-GLAZ")
CENTRES = [
    [(0, 0), (24, 0), (24, 14), (0, 14), (0, 0), (1, 0)],
    [(0, 6), (24, 6)],
    [(0, 8), (24, 8)],
    *([(x, 8), (x, 14)] for x in (6, 12, 18)),
    *([(x, 0), (x, 6)] for x in (10, 17)),
]
# The hinge, the bearing of the shut leaf, and the way that it opens. Each leaf is 1 m.
DOORS = [((x, 8), 0, 1) for x in (4, 10, 16, 22)] + [((x, 6), 0, -1) for x in (7, 14, 21)]
WAYS_OUT = [((0, 6.5), 90, 1), ((24, 6.5), 90, -1)]
WINDOWS = [((x, y), (x + 2, y)) for x in (2, 13, 20) for y in (0, 14)]
ROOMS = {"Office 1": (3, 11), "Office 2": (9, 11), "Office 3": (15, 11), "Store": (21, 11)}
ROOMS |= {"Training room": (5, 3), "Meeting": (13.5, 3), "Kitchen": (20.5, 3)}


def tip(hinge, degrees):
    return hinge[0] + math.cos(math.radians(degrees)), hinge[1] + math.sin(math.radians(degrees))


def masonry(cut=True):
    gaps = [(hinge, tip(hinge, shut)) for hinge, shut, _ in DOORS + WAYS_OUT] * cut + WINDOWS
    walls = shapely.MultiLineString(CENTRES).buffer(THICK / 2, cap_style="flat", join_style="mitre")
    return walls - shapely.MultiLineString(gaps).buffer(THICK, cap_style="flat")


def drawing(unit=0.001, declared=4, version="R2010", names=LAYERS, gap=0, cut=True):
    """Walls are pairs of separate lines, each `gap` short, and doors are mirrored blocks."""
    document = ezdxf.new(version)
    if version != "R12":
        document.header["$INSUNITS"] = declared
    space, (walls, doors, windows) = document.modelspace(), ({"layer": name} for name in names)
    for ring in shapely.get_rings(shapely.get_parts(masonry(cut).simplify(0.001))):
        corners = shapely.get_coordinates(ring)
        for a, b in pairwise(corners):
            space.add_line(a / unit, (b - gap * (b - a) / math.dist(a, b)) / unit, walls)
    leaf = document.blocks.new("LEAF")
    leaf.add_line((0, 0), (0, 1 / unit))
    leaf.add_arc((0, 0), 1 / unit, 0, 90)
    document.blocks.new("D100").add_blockref("LEAF", (0, 0))
    for (x, y), shut, side in DOORS + WAYS_OUT:
        space.add_blockref("D100", (x / unit, y / unit), doors | {"rotation": shut, "yscale": side})
    for (x, y), (end, _) in WINDOWS:
        space.add_line((x / unit, y / unit), (end / unit, y / unit), windows)
    return document


def picture(pixels=50, hollow=False, ink="black"):
    """32 m across, with the building's corner 2 m from the left and 4 m from the foot."""
    fine = 3 * pixels
    image = Image.new("RGB", (32 * fine, 21 * fine), "white")
    pen, green, red = ImageDraw.Draw(image), (0, 150, 70), (215, 30, 30)

    def at(*points):
        return [((x + 2) * fine, (17 - y) * fine) for x, y in points]

    def line(points, colour="black", width=0.025):
        pen.line(at(*points), colour, round(width * fine), "curve")

    def write(words, where, size=0.42, colour="black", anchor="mm"):
        pen.text(at(where)[0], words, colour, ImageFont.load_default(size * fine), anchor)

    def arrow(x, y, way):
        line([(x - way, y), (x + 0.4 * way, y)], green, 0.14)
        pen.polygon(at((x + way, y), (x + 0.3 * way, y + 0.3), (x + 0.3 * way, y - 0.3)), green)

    for part in shapely.get_parts(masonry()):
        if hollow:
            line(part.exterior.coords)
        else:
            pen.polygon(at(*part.exterior.coords), ink)
    for hinge, shut, side in DOORS + WAYS_OUT:
        line([*(tip(hinge, shut + side * turn) for turn in range(0, 91, 5)), hinge])
    for ends in WINDOWS:
        line(ends)
    for name, where in ROOMS.items():
        write(name, where)
    for x, way in ((3, -1), (8, -1), (16, 1), (21, 1)):
        arrow(x, 7, way)
    for x, y in ((12, 7.5), (23.3, 0.8), (25.9, 11)):
        pen.rectangle(at((x - 0.25, y + 0.25), (x + 0.25, y - 0.25)), red)
    line([(-1.5, -3.5), (29.5, -3.5), (29.5, 16.5), (-1.5, 16.5), (-1.5, -3.5)], width=0.04)
    write("FIRE PLAN: GROUND FLOOR", (14, 15.4), 0.8)
    arrow(25.9, 12.5, 0.7)
    write("Way out", (26.8, 12.5), 0.36, anchor="lm")
    write("Extinguisher", (26.8, 11), 0.36, anchor="lm")
    for points in ([(0, -2), (24, -2)], [(0, -2.3), (0, -1.7)], [(24, -2.3), (24, -1.7)]):
        line(points)
    write("24 m", (12, -1.6))
    return image.reduce(3)


def check(document, corner=(0, 0), within=0.06):
    """That a level has this office's air, doors and ways out."""
    floor = document["floors"][0]
    blocks = shapely.union_all([shape_from_value(block) for block in floor["obstacles"]])
    air = shapely.transform(
        shape_from_value(floor["walkable"]) - blocks, lambda points: points - corner
    )
    rooms = shapely.box(0.12, 0.12, WIDE - 0.12, DEEP - 0.12) - masonry()
    assert air.buffer(within).covers(rooms)
    assert not air.intersects(masonry().buffer(-within))
    assert len(document["exits"]) == len(WAYS_OUT)
    hung = [shapely.LineString(np.subtract(door["line"], corner)) for door in document["doors"]]
    assert len(hung) == len(DOORS + WAYS_OUT)
    for hinge, shut, _ in DOORS + WAYS_OUT:
        leaf = shapely.LineString([hinge, tip(hinge, shut)])
        assert shapely.hausdorff_distance(leaf, hung).min() < 2 * within
