"""Telling apart two copies of evacgame whose code differs, whatever their version numbers."""

from functools import cache
from importlib import import_module
from pathlib import Path

import xxhash

PACKAGES = ("components", "systems", "levels", "evacgame")


@cache
def digest_of_packages(packages: tuple[str, ...] = PACKAGES) -> str:
    """Digest the packages' Python files. It is the same on any system, and for any line ending."""
    digest = xxhash.xxh3_64()
    for package in packages:
        folder = Path(*import_module(package).__path__)
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            digest.update(f"{package}/{name}\0{(folder / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()
