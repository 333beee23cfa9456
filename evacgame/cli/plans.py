"""The commands that make levels: import, edit and schema."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.table import Table

from evacgame.common.folders import remember_level
from evacgame.console import console
from levels.errors import InputError, quote

if TYPE_CHECKING:
    from levels.importing.result import Imported

Layers = list[str] | None


def _layer_option(what: str) -> Any:
    return typer.Option(metavar="LAYER", help=f"{what} May be repeated, and may hold *.")


def import_plan(
    plan: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="DXF, WKT, GeoJSON, Vadere, PNG, JPEG or PDF."),
    ],
    out: Annotated[Path, typer.Option("-o", "--out", metavar="LEVEL", help="The level to write.")],
    units: Annotated[
        str | None, typer.Option(metavar="U", help="Of the drawing: m, cm, mm, in or ft.")
    ] = None,
    walls: Annotated[Layers, _layer_option("A layer of walls.")] = None,
    doors: Annotated[Layers, _layer_option("A layer of doors.")] = None,
    ignore: Annotated[Layers, _layer_option("A layer to leave out.")] = None,
    layer: Annotated[
        Layers, typer.Option(metavar="LAYER=ROLE", help="Any other role, such as windows or exits.")
    ] = None,
    crop: Annotated[
        str | None, typer.Option(metavar="X,Y,X,Y", help="Two corners, in the drawing's numbers.")
    ] = None,
    width: Annotated[
        float | None,
        typer.Option(metavar="METRES", help="Across a whole picture: finds its walls."),
    ] = None,
    page: Annotated[int, typer.Option(min=1, metavar="N", help="Of a PDF.")] = 1,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the level.")] = False,
) -> None:
    """Make a level from a drawing, another simulator's file or a picture."""
    from evacgame.common.level_files import LevelFile, store_picture
    from levels import importing
    from levels.importing.result import Corrections

    if out.exists() and (not force or (plan.exists() and out.samefile(plan))):
        raise InputError(f"{out} is there already: choose another name, or give --force")
    roles = {"walls": walls, "doors": doors, "ignore": ignore}
    layer_roles = {name: role for role, names in roles.items() for name in names or []}
    for words in layer or []:
        name, _, layer_roles[name] = words.rpartition("=")
    if "" in layer_roles:
        raise InputError("--layer takes a name and a role, as in --layer A-GLAZ=windows")
    corrections = Corrections(units, layer_roles, _parse_crop(crop))
    with importing.errors_naming_file(plan):
        is_picture = importing.kind_of(plan) == "picture"
        if is_picture and corrections != Corrections():
            raise InputError("a picture has no units or layers: give its --width in metres")
        if not is_picture and (width is not None or page != 1):
            raise InputError("--width and --page are for pictures")
        if is_picture:
            result, image = importing.import_picture(plan, page, width)
            result.floor["backdrop"]["file"] = store_picture(image, plan.stem)
        else:
            result = importing.interpret(importing.read_plan(plan), plan, corrections)
    LevelFile().save(result.document, out)
    remember_level(out)
    _print_import_report(result, out)


def _parse_crop(words: str | None) -> tuple[float, float, float, float] | None:
    try:
        if words is None:
            return None
        left, bottom, right, top = map(float, words.split(","))
        if math.isfinite(left + bottom + right + top):
            return left, bottom, right, top
    except ValueError:
        pass
    raise InputError(f"--crop takes four numbers, as in 0,0,30,20, not {quote(words)}")


def _print_import_report(result: "Imported", out: Path) -> None:
    if result.layers:
        table = Table("Layer", "Holds", "Taken as", box=None, pad_edge=False)
        table.columns[0].overflow = "fold"
        for row in sorted(result.layers, key=lambda row: row[2] == "ignore")[:200]:
            table.add_row(*row)
        console.print(table)
    for words in result.guessed:
        console.print(words)
    for words in result.left_out:
        console.print(f"Left out: {words}")
    console.print(f"Wrote {out}: {result.summary()}.")
    if lacking := result.lacking():
        console.print(f"It needs {lacking}: use `evacgame edit`, or add to the file.")


def edit(
    level: Annotated[
        str | None,
        typer.Argument(metavar="[LEVEL]", help="A bundled name, a path, or a plan to import."),
    ] = None,
) -> None:
    """Draw a level, or change one, in the window."""
    from evacgame.common.level_files import open_for_editing
    from evacgame.ui.widgets.display import has_screen

    start = open_for_editing(level)
    if not has_screen():
        raise InputError(
            "the editor needs a screen. A level is also plain text: see docs/levels.md"
        )
    from evacgame.ui.app.window import App

    App.for_editor(start).run()


def schema() -> None:
    """Print the level format's JSON Schema, for a text editor's completion."""
    from levels.schema.json_schema import level_schema

    print(json.dumps(level_schema(), indent=1))
