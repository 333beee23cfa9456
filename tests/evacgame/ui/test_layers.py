"""The UI's packages keep to their layers, and none of its modules import each other in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import evacgame.ui

ROOT = Path(evacgame.ui.__file__).parent
MAY_IMPORT = {
    "widgets": {"widgets"},
    "game": {"game", "widgets"},
    "editor": {"editor", "widgets"},
    "app": {"app", "game", "editor", "widgets"},
}


def read_imports():
    """Return the UI modules that each one imports, even in a function or only for typing."""
    paths = {
        ".".join(("evacgame.ui", *path.relative_to(ROOT).with_suffix("").parts)): path
        for path in ROOT.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        names = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
        graph[module] = names & paths.keys()
    return graph


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter(read_imports()).prepare()


def test_each_package_imports_only_the_packages_below_it():
    for module, imported in read_imports().items():
        for other in imported:
            assert other.split(".")[2] in MAY_IMPORT[module.split(".")[2]], (module, other)
