"""Reading the horizontal slices of a Fire Dynamics Simulator (FDS) run, without writing to it."""

import math
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from components.arrays import Floats
from components.parameters.environment import SmokeParameters
from components.resources.air import Reading

MAX_INDEX_BYTES = 200_000_000
MAX_SLICE_BYTES = 2_000_000_000
HEADER_BYTES = 146  # a slice file's header holds three names and the bounds
MAX_VISIBILITY = 29.99  # m: FDS caps visibility at 30
# For each FDS quantity, the reading that it gives and the conversion to that reading's unit.
# If several quantities give the same reading, the first that the run has is used.
QUANTITIES: dict[str, tuple[Reading, Callable[[Floats], Floats]]] = {
    "EXTINCTION COEFFICIENT": (Reading.EXTINCTION, lambda k: k),
    "OPTICAL DENSITY": (Reading.EXTINCTION, lambda d: d * math.log(10)),
    "SOOT DENSITY": (Reading.EXTINCTION, lambda soot: soot * SmokeParameters().specific_extinction),
    "VISIBILITY": (Reading.EXTINCTION, lambda s: (s < MAX_VISIBILITY) * 3 / np.maximum(s, 0.01)),
    "TEMPERATURE": (Reading.TEMPERATURE, lambda t: t),
    "CARBON MONOXIDE VOLUME FRACTION": (Reading.CO, lambda share: share * 1e6),
    "CARBON DIOXIDE VOLUME FRACTION": (Reading.CO2, lambda share: share * 100),
    "OXYGEN VOLUME FRACTION": (Reading.O2, lambda share: share * 100),
    "HYDROGEN CYANIDE VOLUME FRACTION": (Reading.HCN, lambda share: share * 1e6),
}


@dataclass
class HorizontalSlice:
    """The values of one quantity at one height, over time."""

    quantity: str  # a key of QUANTITIES
    z: float
    times: Floats
    subslices: list[Any]  # fdsreader's subslices, one for each mesh

    def meshes(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield each mesh's x, its y, and its values by (time, x, y), in evacgame's units."""
        for part in self.subslices:
            name, at = Path(part.filename).name, part.get_coordinates()
            try:
                values = part.data.reshape(len(self.times), len(at["x"]), len(at["y"]))
            except (OSError, ValueError):
                raise ValueError(f"{name} is cut short or damaged; has FDS finished?") from None
            if not _is_intact(Path(part.filename), self.times):
                raise ValueError(f"{name} is damaged, or its times are not the other meshes'")
            if not (np.isfinite(values).all() and -274 < values.min() <= values.max() < 1e6):
                raise ValueError(f"{name} is damaged: it holds values that no air could have")
            yield at["x"], at["y"], QUANTITIES[self.quantity][1](values)
            part.clear_cache()


def _is_intact(path: Path, times: Floats) -> bool:
    """Return whether a slice file has the expected record lengths and times.

    fdsreader skips the lengths that Fortran writes round each record, so it misses such damage.
    """
    words = np.memmap(path, "<i4", "r", HEADER_BYTES, (path.stat().st_size - HEADER_BYTES) // 4)
    size = int(words[3])
    if size <= 0 or len(words) < len(times) * (size // 4 + 5):
        return False
    frames = words[: len(times) * (size // 4 + 5)].reshape(len(times), -1)
    on_time = np.abs(frames[:, 1].view("<f4") - times) <= np.diff(times).max(initial=0) / 2
    return bool((frames[:, [0, 2, 3, -1]] == (4, 4, size, size)).all() and on_time.all())


@dataclass
class FdsOutput:
    """The usable slices of an FDS run, and the files that the run lacks."""

    version: str
    planes: list[HorizontalSlice]
    missing: dict[str, list[str]]  # by quantity, the files that are listed and not there


@contextmanager
def open_fds_output(path: Path) -> Iterator[FdsOutput]:
    """Open an FDS run by its .smv index or its folder, or raise `ValueError` with the cause.

    fdsreader writes a pickle beside the index that it is given, and trusts or deletes any that it
    finds there. So it is given a copy of the index, which points back to the slices.
    """
    index = _find_index(path)
    lines, version, missing = _read_index(index)
    try:
        import fdsreader
    except ImportError:
        raise ValueError("reading FDS needs fdsreader: pip install 'evacgame[fds]'") from None
    settings = fdsreader.settings
    before = settings.IGNORE_ERRORS, settings.ENABLE_CACHING
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        copy = Path(folder, "copy.smv")
        try:
            copy.write_text("\n".join(lines) + "\n")  # fdsreader reads in the locale's encoding
        except UnicodeError:
            raise ValueError(
                f"{index.parent}: fdsreader cannot spell this path; move the run to a plainer one"
            ) from None
        settings.IGNORE_ERRORS, settings.ENABLE_CACHING = True, False
        try:
            run = fdsreader.Simulation(str(copy))
            level = [s for s in run.slices if s.orientation == 3]
            planes = [
                HorizontalSlice(
                    _quantity_key(s.quantity.name),
                    s.extent.z_start,
                    np.array(s.times, float),
                    s.subslices,
                )
                for s in level
            ]
        except Exception as error:  # fdsreader can raise anything on a damaged file.
            raise ValueError(
                f"{index.name} or its slices are damaged or cut short. {error}".strip()
            ) from None
        finally:
            settings.IGNORE_ERRORS, settings.ENABLE_CACHING = before
        for module, cause in run.load_errors:
            if module == "slcf":
                raise ValueError(f"{index.name} is damaged where it lists a slice: {cause}")
        if any(line.startswith(("SLCF", "SLCC")) for line in lines) and not len(run.slices):
            raise ValueError(f"{index.name} is damaged: its slices cannot be read")
        yield FdsOutput(version, planes, missing)


def _quantity_key(name: str) -> str:
    """Return the key in `QUANTITIES` for a name that FDS wrote, which may start with "SOOT"."""
    name = name.strip()
    return name if name in QUANTITIES else name.removeprefix("SOOT ")


def _find_index(path: Path) -> Path:
    """Return the .smv index file that a path names, or the only one in the folder that it names."""
    if not path.exists():
        raise ValueError(f"{path}: no such file or folder")
    if path.is_dir():
        found = sorted(p for p in path.iterdir() if p.suffix.lower() == ".smv" and p.name[0] != ".")
        if len(found) > 1:
            raise ValueError(
                f"it holds several runs, so name one: {', '.join(p.name for p in found[:9])}"
            )
        if not found:
            raise ValueError(f"{path} holds no .smv file, which FDS writes when it is run")
        return found[0]
    if path.suffix.lower() != ".smv" or not path.is_file():
        raise ValueError(
            f"{path.name} is not FDS output: give its .smv file, or that file's folder"
        )
    return path


def _read_index(index: Path) -> tuple[list[str], str, dict[str, list[str]]]:
    """Return the index's lines for usable slices, the FDS version, and the missing files."""
    if index.stat().st_size > MAX_INDEX_BYTES:
        raise ValueError(f"{index.name} is larger than the limit of {MAX_INDEX_BYTES // 10**6} MB")
    data = index.read_bytes()
    utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = data.decode("utf-16" if utf16 else "utf-8-sig", "replace").rstrip("\x1a").splitlines()
    following = dict(zip((line.strip() for line in lines), lines[1:], strict=False))
    if "CHID" not in following or not any(line.startswith("GRID") for line in lines):
        raise ValueError(f"{index.name} is empty, cut short, or not an index that FDS wrote")
    named = following.get("FDSVERSION", following.get("VERSION", ""))
    version = found[0] if (found := re.search(r"\d+\.\d+(\.\d+)?", named)) else "of unknown version"
    starts = [n for n, line in enumerate(lines[:-4]) if line.startswith(("SLCF", "SLCC"))]
    too_old = found is not None and tuple(map(int, version.split(".")[:2])) < (6, 7)
    if too_old or any("!" not in lines[n] for n in starts):  # Old FDS numbers no slices.
        raise ValueError(
            f"it is from FDS {version}, which is too old: run it again with 6.7.5 or later"
        )
    kept, missing = _keep_usable_slices(index, lines, starts)
    kept = ["copy" if n and kept[n - 1].strip() == "CHID" else line for n, line in enumerate(kept)]
    return kept, version, missing


def _keep_usable_slices(
    index: Path, lines: list[str], starts: list[int]
) -> tuple[list[str], dict[str, list[str]]]:
    """Drop unused and incomplete slices from an index's lines, and give the rest full paths.

    Return those lines, and the names of the missing files by quantity.
    """
    missing: dict[str, list[str]] = {}
    unusable, dropped = set(), set[int]()
    numbers = {n: "".join(lines[n].split("!")[1].split()[:1]) for n in starts}
    for n, number in numbers.items():
        quantity, file = _quantity_key(lines[n + 2]), index.parent / Path(lines[n + 1].strip()).name
        lines[n + 1] = str(file.absolute())
        if quantity not in QUANTITIES:
            unusable.add(number)
        elif not file.is_file() or not file.stat().st_size:
            unusable.add(number)
            missing.setdefault(quantity, []).append(file.name)
        elif file.stat().st_size > MAX_SLICE_BYTES:
            raise ValueError(
                f"{file.name} is larger than the limit of {MAX_SLICE_BYTES // 10**9} GB"
            )
    for n in (n for n, number in numbers.items() if number in unusable):
        dropped.update(range(n, n + 5))
    paths = {n + 1 for n in starts}  # Other lines can be made ASCII, since labels are not used.
    plain = [
        t if n in paths else t.encode("ascii", "replace").decode() for n, t in enumerate(lines)
    ]
    return [line for n, line in enumerate(plain) if n not in dropped], missing
