"""The package's version, which has a module of its own so that importing it makes no cycle."""

import re
import tomllib

import evacgame
from tests.helpers import ROOT


def test_the_package_gives_the_version_that_is_released():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert evacgame.__version__ == project["version"]


def test_no_module_takes_the_version_from_the_public_api():
    importing = re.compile(r"^\s*from evacgame import .*__version__", re.MULTILINE)
    modules = (ROOT / "evacgame").rglob("*.py")
    assert [path for path in modules if importing.search(path.read_text("utf-8"))] == []
