"""Make a folder from which evacgame starts with nothing to install, on this kind of computer.

Run it with the Python that the folder is to hold: `python tools/build_portable.py FOLDER`.
docs/installing.md says which builds of Python can be carried.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
IS_WINDOWS = sys.platform == "win32"
SYSTEM_PREFIXES = ("/", "/usr", "/usr/local")
LEFT_OUT = (
    "site-packages",
    "__pycache__",
    "test",
    "idlelib",
    "include",
    "conda-meta",
    "*.a",
    "*.pdb",
)
LICENCE_WORDS = ("licen", "copying", "notice", "copyright", "gpl.txt")
# numpy's wheels already need x86-64-v2, which processors have had since about 2009.
PROCESSOR = "x86-64-v2" if platform.machine().lower() in ("x86_64", "amd64") else "generic"
# Starting a run also compiles the few functions that pymunk calls.
COMPILE = """
from evacgame import Simulation
from evacgame.compiling.parts import ALL_PARTS
from evacgame.console import compile_engine

compile_engine(ALL_PARTS)
Simulation("club").close()
"""
SHELL_STARTER = f"""#!/bin/sh
here="$(cd "$(dirname "$0")" && pwd)"
unset PYTHONHOME PYTHONPATH NUMBA_CPU_FEATURES
export NUMBA_CACHE_DIR="$here/engine" NUMBA_CPU_NAME={PROCESSOR} PYTHONNOUSERSITE=1 PYTHONSAFEPATH=1
exec "$here/python/bin/python3" -m evacgame "$@"
"""
WINDOWS_STARTER = f"""@echo off
setlocal
set "PYTHONHOME=" & set "PYTHONPATH=" & set "NUMBA_CPU_FEATURES="
set "PYTHONNOUSERSITE=1" & set "PYTHONSAFEPATH=1"
set "NUMBA_CACHE_DIR=%~dp0engine" & set "NUMBA_CPU_NAME={PROCESSOR}"
set "PATH=%~dp0python\\Library\\bin;%PATH%"
"%~dp0python\\python.exe" -m evacgame %*
if errorlevel 1 if "%~1"=="" pause
"""
READ_ME = """evacgame, ready to run

Double-click {starter}. Nothing is installed, and this folder is not changed.
Replays, handouts and records are saved in your own data folder on the computer.

The manual is in docs/, and the licences of everything here are in licences/.
"""


def copy_python(folder: Path) -> tuple[Path, Path]:
    """Copy this Python without its packages, and return the copy's program and packages' folder."""
    prefix, home = Path(sys.base_prefix), folder / "python"
    if prefix.as_posix() in SYSTEM_PREFIXES or sysconfig.get_config_var("PYTHONFRAMEWORK"):
        sys.exit(f"The Python in {prefix} is part of the system, and would not run from a copy.")

    def skipped(where: str, names: list[str]) -> set[str]:
        # A link to a folder would be copied as a second folder, since memory sticks have no links.
        links = {
            name
            for name in names
            if Path(where, name).is_symlink() and not Path(where, name).is_file()
        }
        return shutil.ignore_patterns(*LEFT_OUT)(where, names) | links

    shutil.copytree(prefix, home, ignore=skipped)
    packages = sysconfig.get_path("purelib", sysconfig.get_default_scheme(), {"base": str(home)})
    return home / ("python.exe" if IS_WINDOWS else "bin/python3"), Path(packages)


def gather_licences(packages: Path, folder: Path) -> None:
    """Copy each package's licence files, and list the packages with their versions."""
    lines = [f"Python {platform.python_version()}: the Python Software Foundation's licence"]
    own = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    (folder / "python").mkdir(parents=True)
    for file in (file for home in own for file in home.glob("LICENSE*")):
        shutil.copy(file, folder / "python")
    for package in sorted(
        metadata.distributions(path=[str(packages)]), key=lambda p: p.name.lower()
    ):
        about = package.metadata.json
        kinds = [
            c.rpartition(" :: ")[2] for c in about.get("classifier", ()) if c.startswith("License")
        ]
        kind = (
            about.get("license_expression")
            or ", ".join(kinds)
            or str(about.get("license", ""))[:60]
        )
        lines.append(
            f"{package.name} {package.version}: {' '.join(str(kind).split()) or 'see its folder'}"
        )
        for path in package.files or ():
            is_licence = any(word in str(path).lower() for word in LICENCE_WORDS)
            if is_licence and path.suffix not in (".py", ".pyc") and (packages / path).is_file():
                (folder / package.name).mkdir(exist_ok=True)
                shutil.copy(packages / path, folder / package.name / "-".join(path.parts[-2:]))
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")


def build(folder: Path, extras: str) -> None:
    if folder.exists():
        sys.exit(f"{folder} exists already. Choose a new folder.")
    python, packages = copy_python(folder)
    install = ["-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    wanted = f"{PROJECT}[{extras}]" if extras else str(PROJECT)
    subprocess.run([sys.executable, *install, "--target", packages, wanted], check=True)
    # These name the folders of the computer that built it.
    shutil.rmtree(packages / "bin", ignore_errors=True)
    for record in packages.glob("*.dist-info/direct_url.json"):
        record.unlink()
    # Copying may change the files' times, so the bytecode must not depend on them.
    bytecode = ["-m", "compileall", "-qq", "-f", "-j0", "--invalidation-mode", "unchecked-hash"]
    subprocess.run([python, *bytecode, "-s", folder, packages.parent], check=False)
    settings = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("NUMBA_", "PYTHON"))
    }
    settings |= {"NUMBA_CACHE_DIR": str(folder / "engine"), "NUMBA_CPU_NAME": PROCESSOR}
    subprocess.run([python, "-s", "-c", COMPILE], check=True, env=settings, cwd=folder)
    gather_licences(packages, folder / "licences")
    shutil.copytree(PROJECT / "docs", folder / "docs")
    name = "evacgame" + {"win32": ".bat", "darwin": ".command"}.get(sys.platform, ".sh")
    (folder / name).write_text(WINDOWS_STARTER if IS_WINDOWS else SHELL_STARTER, "utf-8")
    (folder / name).chmod(0o755)
    (folder / "README.txt").write_text(READ_ME.format(starter=name), "utf-8")
    print(f"{folder} is ready. {name} in it starts evacgame.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder")
    parser.add_argument("--extras", default="", help='such as "ifc", to import building models')
    arguments = parser.parse_args()
    build(arguments.folder.resolve(), arguments.extras)
