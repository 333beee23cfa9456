"""A study's experimental design: which settings and seeds it runs, checked before it starts."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from evacgame.studies.polynomial_chaos import Axis, grid_weights
from evacgame.studies.vary_option import MAX_VALUES
from levels.errors import InputError, quote
from levels.loading.level import Level, to_plain_data
from levels.loading.overrides import apply_override
from levels.loading.source import Source
from levels.writing.formatting import inline

MAX_RUNS = 1_000_000  # in one study
MAX_UNCERTAIN_KEYS = 6  # keys that may be given as distributions
MAX_NODES = 21  # quadrature nodes for each uncertain key (--points)
# With more combinations than this, each value is checked alone.
MAX_CHECKED_COMBINATIONS = 64

Settings = dict[str, Any]


@dataclass(frozen=True)
class Variant:
    """One combination of the values listed with --vary. Its fields are saved with the study."""

    cells: Settings  # the varied values, as runs.csv shows them
    settings: Settings  # the overrides that are applied to the level
    level: str = ""  # the path of a level file that already has these settings, if there is one

    @property
    def name(self) -> str:
        return ", ".join(f"{key} = {format_value(value)}" for key, value in self.cells.items())


@dataclass(frozen=True)
class DesignPoint:
    """One complete choice of level settings, which a study runs on every seed.

    It is one combination of the values listed with --vary, with each setting that is given as a
    distribution fixed at one of its quadrature nodes.
    """

    cells: Settings  # the varied values, as runs.csv shows them
    settings: Settings  # the overrides that are applied to the level
    weight: float = 1.0  # the quadrature weight; those of a variant add up to 1

    @cached_property
    def key(self) -> str:
        """The settings as JSON, which identify their runs in the study's database."""
        return json.dumps(self.settings)


@dataclass
class Design:
    """Everything that a study runs: listed values, uncertain settings and seeds.

    Its fields are saved in the study's database.
    """

    columns: list[str]  # the varied keys, which are the first columns of runs.csv
    variants: list[Variant]
    seed: int  # the first seed
    runs: int  # the number of seeds for each design point
    # Each uncertain key's distribution.
    uncertain: dict[str, Settings] = field(default_factory=dict)
    nodes: dict[str, list[float]] = field(default_factory=dict)  # the values at which each is run

    @cached_property
    def axes(self) -> list[Axis]:
        return [Axis(table, len(self.nodes[key])) for key, table in self.uncertain.items()]

    def points_of(self, variant: Variant) -> list[DesignPoint]:
        """Return a variant's settings to run: a set for each combination of uncertain values."""
        grid = itertools.product(*self.nodes.values())
        nodes = (dict(zip(self.nodes, values, strict=True)) for values in grid)
        return [
            DesignPoint(variant.cells | node, variant.settings | node, weight)
            for node, weight in zip(nodes, grid_weights(self.axes).tolist(), strict=True)
        ]

    @cached_property
    def points(self) -> list[DesignPoint]:
        """Every distinct set of settings to run. Rounding can make two sets the same."""
        return [*{p.key: p for variant in self.variants for p in self.points_of(variant)}.values()]

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)


def format_value(value: Any) -> str:
    """Return a setting's value as text: a string as it is, and anything else as TOML."""
    return value if isinstance(value, str) else inline(value)


def build_level_with(source: Source, settings: Settings) -> Level:
    """Build the level with `settings` applied. Files that it reads are added to `source.files`."""
    copied = Source(
        source.name, to_plain_data(source.document), source.folder, source.files, source.text
    )
    for key, value in settings.items():
        apply_override(copied, key, to_plain_data(value))
    return Level(copied)


def build_design(
    source: Source, vary: Mapping[str, Any], seed: int, runs: int, points: int
) -> Design:
    """Build the design for what --vary asks, and raise InputError if it cannot be run."""
    listed, design = {}, Design([*vary], [], seed, runs)
    for key, given in vary.items():
        given = to_plain_data([*given[: MAX_VALUES + 1]] if isinstance(given, range) else given)
        if isinstance(key, str) and isinstance(given, dict) and "dist" in given:
            design.uncertain[key] = given
        elif not (isinstance(key, str) and isinstance(given, list) and given):
            raise InputError(f"--vary {quote(key)}: expected a list of values, or a distribution")
        elif len({repr(value) for value in given}) < len(given):
            raise InputError(f"--vary {quote(key)}: a value is given twice")
        else:
            listed[key] = given
    if len(design.uncertain) > MAX_UNCERTAIN_KEYS:
        raise InputError(f"at most {MAX_UNCERTAIN_KEYS} keys may be distributions")
    combinations = math.prod(map(len, listed.values())) * points ** len(design.uncertain)
    if combinations > MAX_VALUES or combinations * runs > MAX_RUNS:
        raise InputError(
            f"that is {combinations:,} combinations and {combinations * runs:,} runs; "
            f"the limits are {MAX_VALUES:,} and {MAX_RUNS:,}"
        )
    for values in itertools.product(*listed.values()):
        settings = dict(zip(listed, values, strict=True))
        design.variants.append(Variant(settings, settings))
    first, ends = design.variants[0].settings, []
    for key, table in design.uncertain.items():
        design.nodes[key], bounds = _choose_nodes(source, first, key, table, points)
        ends += [first | {key: bound} for bound in bounds]
    for settings in (*_settings_to_check(design, listed), *ends):
        try:
            build_level_with(source, settings)
        except InputError as error:
            where = f"With {Variant(settings, {}).name[:200]}: " * bool(settings)
            advice = " Cut a distribution with its min and max." * bool(design.uncertain)
            cause = str(error).replace("--set", "--vary")
            raise InputError(
                where + cause + ("." + advice) * bool(advice and "from --v" in cause)
            ) from None
    return design


def _choose_nodes(
    source: Source, others: Settings, key: str, table: Settings, points: int
) -> tuple[list[float], list[float]]:
    """Return the values at which to run an uncertain level setting, and its distribution's bounds.

    Both are rounded if the setting takes only whole numbers.
    """
    try:
        axis = Axis(table, points)
    except ValueError as error:
        raise InputError(f"--vary {quote(key)}: {error}") from None
    values = [float(f"{value:.6g}") for value in axis.values]
    try:
        build_level_with(source, others | {key: math.floor(values[points // 2]) + 0.5})
    except InputError as error:
        if "whole" in str(error):
            return [*map(round, values)], [*map(round, axis.bounds)]
    return values, axis.bounds


def _settings_to_check(design: Design, listed: dict[str, list[Any]]) -> Iterator[Settings]:
    """Yield the settings to validate: every combination or, if there are many, each value alone."""
    if len(design.points) <= MAX_CHECKED_COMBINATIONS:
        yield from (point.settings for point in design.points)
        return
    first = design.points[0].settings
    for key, values in (listed | design.nodes).items():
        with suppress(TypeError):  # Of a long list of numbers, check only the extremes.
            values = (
                [min(values) + 0, max(values)] if len(values) > MAX_CHECKED_COMBINATIONS else values
            )
        yield from (first | {key: value} for value in values)
