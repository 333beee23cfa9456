"""Importing DXF drawings, checked against the sizes that they were drawn at."""

import ezdxf
import pytest
import shapely

from evacgame import load_level
from levels import importing
from levels.errors import InputError
from levels.importing.result import Corrections
from tests import office
from tests.helpers import box, ran


@pytest.fixture
def imported(tmp_path):
    def read(drawing, fmt="asc", **corrections):
        path = tmp_path / "plan.dxf"
        path.write_bytes(drawing) if isinstance(drawing, bytes) else drawing.saveas(path, fmt=fmt)
        return importing.interpret(importing.read_plan(path), path, Corrections(**corrections))

    return read


@pytest.fixture
def office_bytes(tmp_path):
    office.drawing().saveas(tmp_path / "clean.dxf")
    return (tmp_path / "clean.dxf").read_bytes().replace(b"\r\n", b"\n")  # Windows writes both.


def sketch(*rings, layer="walls", declared=6):
    """Return a DXF document with closed outlines on one layer, and a declared unit code."""
    document = ezdxf.new(units=declared)
    for ring in rings:
        document.modelspace().add_lwpolyline(ring, close=True, dxfattribs={"layer": layer})
    return document


@pytest.mark.parametrize(
    ("drawn", "fmt", "units"),
    [
        ({}, "asc", "mm"),
        ({"gap": 0.04}, "asc", "mm"),
        ({"cut": False}, "asc", "mm"),
        ({}, "bin", "mm"),
        ({"version": "R12", "unit": 0.01}, "asc", "cm"),
        ({"unit": 0.0254}, "asc", "in"),
        ({"unit": 0.3048, "declared": 6}, "asc", "ft"),
        ({"unit": 1, "declared": 1}, "asc", "m"),
        ({"version": "R2000", "names": ("Wände", "Türen", "Fenster")}, "asc", "mm"),
        ({"version": "R2000", "names": ("Стены", "Двери", "Окна")}, "asc", "mm"),
        ({"names": ("壁", "ドア", "窓")}, "asc", "mm"),
    ],
)
def test_an_architects_drawing_gives_its_doors_and_exits_at_true_scale(imported, drawn, fmt, units):
    result = imported(office.drawing(**drawn), fmt)
    assert result.units == units
    office.check(result.document)


def test_the_imported_office_empties(imported):
    document = imported(office.drawing(gap=0.02)).document
    document["crowds"] = [{"id": "all", "count": 40, "area": box(0, 0, 24, 14)}]
    assert ran(document).summary()["escaped"] == 40


def test_strays_far_away_are_left_out_and_said_to_be(imported):
    drawing = office.drawing()
    for far in (3e5, -8e9):
        drawing.modelspace().add_line((far, far), (far + 900, far), {"layer": "A-WALL"})
    result = imported(drawing)
    office.check(result.document)
    assert "2 stray objects, far from the building." in result.left_out


def test_corrections_name_the_layers_that_could_not_be_guessed(imported):
    drawing = office.drawing(names=("L1", "L2", "L3"))
    result = imported(drawing, roles={"l1": "walls", "L2": "doors", "*3": "windows"})
    office.check(result.document)
    with pytest.raises(InputError, match=r"layer 'L9'"):
        imported(drawing, roles={"L9": "walls"})


def test_an_ambiguous_unit_names_the_choices_and_takes_a_correction(imported):
    drawing = sketch(box(0, 0, 60, 40), declared=0)
    assert "--units ft (18.3 by 12.2 m)" in " ".join(imported(drawing).guessed)
    floor = shapely.Polygon(imported(drawing, units="feet").floor["walkable"])
    assert floor.area == pytest.approx(60 * 40 * 0.3048**2, rel=0.01)


def test_a_block_that_contains_itself_is_drawn_once(imported):
    drawing = office.drawing()
    drawing.blocks.get("LEAF").add_blockref("D100", (0, 0))
    result = imported(drawing)
    office.check(result.document)
    assert "contains itself" in " ".join(result.left_out)


def test_blocks_that_multiply_past_the_limit_are_refused(imported):
    drawing = sketch(box(0, 0, 20, 10))
    drawing.blocks.new("B0").add_line((0, 0), (1, 0))
    drawing.blocks.new("B1").add_blockref("B0", (0, 0)).grid((1000, 1000), (1, 1))
    drawing.modelspace().add_blockref("B1", (0, 0))
    with pytest.raises(InputError, match="limit of 300,000"):
        imported(drawing)


def test_jupedsims_layers_import_whole(imported):
    drawing = sketch(box(0, 0, 20, 10), layer="jps-walkablearea", declared=4)
    space = drawing.modelspace()
    shapes = {"obstacles": [box(9, 4, 11, 6)], "exits": [box(19, 0, 20, 2), box(19, 8, 20, 10)]}
    for layer, rings in (shapes | {"distributions": [box(1, 1, 5, 4), box(1, 6, 5, 9)]}).items():
        for ring in rings:
            space.add_lwpolyline(ring, close=True, dxfattribs={"layer": layer})
    space.add_text("number=20", dxfattribs={"layer": "jps-parameters", "insert": (2, 2)})
    space.add_line((3, 3), (19.5, 9), {"layer": "jps-journeys"})
    result = imported(drawing)
    counted, uncounted = result.document["crowds"]
    assert (counted["count"], counted["exit"], uncounted["count"]) == (20, "exit-2", 12)
    assert "crowd-2 has no head count, so it got 1 person/m²: 12." in result.guessed
    assert load_level(result.document).site.floors[0].walkable.area == pytest.approx(196)


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"  \n"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: b"\n\n" + data + b"\x1a",
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_a_drawing_as_a_text_editor_saves_it_is_the_same(imported, office_bytes, resave):
    assert imported(resave(office_bytes)).document == imported(office_bytes).document


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"AC1032\0\0\0" + data, "DWG.*Save it as DXF"),
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: b"AutoCAD Binary DXF\r\n\x1a\0" + data[:500], "binary DXF is damaged"),
        (lambda data: data.replace(b"\n 10\n", b"\n 10\nx\ny\nz\n", 40), "damaged"),
        (lambda data: b"Dear all,\nthe plan is attached.", "not a DXF"),
        (lambda data: b"", "empty"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(imported, office_bytes, spoil, cause):
    with pytest.raises(InputError, match=rf"plan\.dxf: .*{cause}"):
        imported(spoil(office_bytes))


def test_a_drawing_with_no_walls_lists_what_it_has(imported):
    drawing = ezdxf.new()
    drawing.modelspace().add_text("Ground floor", dxfattribs={"layer": "Notes"})
    with pytest.raises(InputError, match=r"no walls were found.*--walls.*“Notes” \(1 text\)"):
        imported(drawing)


def test_storeys_side_by_side_come_with_the_crop_that_takes_each(imported):
    drawing = sketch(box(0, 0, 20_000, 10_000), box(30_000, 0, 45_000, 10_000), declared=4)
    crop = imported(drawing).parts[1]
    floor = shapely.Polygon(imported(drawing, crop=crop).floor["walkable"])
    assert floor.bounds == pytest.approx((30, 0, 45, 10), abs=0.02)
    with pytest.raises(InputError, match="own numbers, and its walls lie within 0,0,45000,10000"):
        imported(drawing, crop=(30, 2, 45, 10))
