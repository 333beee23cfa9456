"""What the editor may import, and what may import it. Imports made only for types count too."""

import ast
import graphlib

import pytest

from tests.helpers import ROOT

EDITOR = "evacgame.ui.editor"


def imports_in(package):
    """Return the dotted names that each module of a package imports, anywhere in its text."""
    found = {}
    for path in ROOT.joinpath(*package.split(".")).rglob("*.py"):
        names = found[".".join(path.relative_to(ROOT).with_suffix("").parts)] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
    assert found
    return found


def test_the_editors_modules_form_no_cycle():
    graphlib.TopologicalSorter(imports_in(EDITOR)).prepare()


@pytest.mark.parametrize(
    ("importer", "imported"),
    [
        (EDITOR, "evacgame.ui.game"),
        (EDITOR, "evacgame.ui.app"),
        ("evacgame.studies", EDITOR),
        ("evacgame.ui.widgets", EDITOR),
        (f"{EDITOR}.model", f"{EDITOR}.kinds"),
    ],
)
def test_a_package_does_not_import_another(importer, imported):
    names = set().union(*imports_in(importer).values())
    assert [name for name in names if f"{name}.".startswith(f"{imported}.")] == []
