"""The TOML tables that describe fuels, detectors, ceilings, windows and imported smoke."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from components.building.fire import GROWTH_TIMES
from levels import limits
from levels.schema.plan import OnFloor
from levels.schema.shapes import Shape
from levels.schema.values import (
    Id,
    Line,
    Position,
    Table,
    between,
    key_error,
    one_of,
    parse_file_name,
    parse_number,
    range_schema,
    with_json_schema,
)

Power = Annotated[float, between(1, 1e6)]  # kW


@with_json_schema({"anyOf": [{"enum": [*GROWTH_TIMES, "steady"]}, range_schema(5, 10_000)]})
def _parse_growth(value: Any) -> float:
    """Return a fire's growth time in seconds, given either a number or a name such as "fast"."""
    if isinstance(value, str):
        return (GROWTH_TIMES | {"steady": 0.0})[one_of("growth", [*GROWTH_TIMES, "steady"])(value)]
    return parse_number(value, 5, 10_000)


Growth = Annotated[float, PlainValidator(_parse_growth)]  # s to 1,055 kW; 0 for a steady fire


class FuelTable(Table):
    """A custom fuel, with the heat, soot and gases that it gives off as it burns."""

    id: Id
    like: Id = "furnishings"
    heat: Annotated[float, between(1, 150)] | None = Field(None, description="MJ for each kg burnt")
    soot: Annotated[float, between(0, 0.5)] | None = Field(None, description="kg for each kg burnt")
    co: Annotated[float, between(0, 0.5)] | None = Field(None, description="kg for each kg burnt")
    co2: Annotated[float, between(0, 3.7)] | None = Field(None, description="kg for each kg burnt")


class CombustibleTable(OnFloor):
    """An area of fuel that a fire can spread over."""

    id: Id
    area: Shape
    fuel: Id = "furnishings"
    spread: Annotated[float, between(0.001, 2)] = Field(
        0.02, description="Metres a second at which flames cross it"
    )
    # The default is from EN 1991-1-2: homes, offices, shops.
    intensity: Annotated[float, between(10, 5000)] = Field(
        250.0, description="kW for each m² that is alight"
    )
    peak: Power = 5000.0
    burns_for: Annotated[float, between(1, limits.DURATION)] = 1200.0


class DetectorTable(OnFloor):
    """A smoke or heat detector, which covers a point, an area or a whole floor."""

    id: Id
    where: Position | None = None
    area: Shape | None = None
    senses: Annotated[str, PlainValidator(one_of("sense", ["smoke", "heat"]))] = Field(
        "smoke", description="What it responds to"
    )
    trips: Annotated[str, PlainValidator(one_of("action", ["alarm", "voice", "sprinklers"]))] = (
        Field("alarm", description="What it sets off")
    )
    delay: Annotated[float, between(0, limits.DURATION)] = Field(
        0.0, description="Seconds before it does"
    )

    @model_validator(mode="after")
    def _check_alternatives(self) -> Self:
        if self.where is not None and self.area is not None:
            raise key_error("area", "give either where or an area, not both")
        return self


class CeilingTable(OnFloor):
    """An area whose ceiling height differs from the rest of its floor."""

    area: Shape
    height: Annotated[float, between(2, 100)] = Field(description="In metres")


class WindowTable(OnFloor):
    """A window that people can break and escape through."""

    id: Id
    line: Line
    breaks_in: Annotated[float, between(0, 600)] = Field(
        10.0, description="Seconds that it takes to break"
    )
    climb: Annotated[float, between(0.5, 120)] = Field(
        5.0, description="Seconds that each person takes"
    )
    drop: Annotated[float, between(0, 1000)] | None = Field(
        None, description="Metres to the ground outside; by default its floor's height"
    )
    ladder_at: Annotated[float, between(0, limits.DURATION)] | None = Field(
        None, description="The second from which rescuers have a ladder at it"
    )


class SmokeTable(Table):
    """The `[smoke]` table, which takes smoke from a Fire Dynamics Simulator (FDS) run."""

    fds: Annotated[str, PlainValidator(parse_file_name)] = Field(
        description="The .smv file or its folder"
    )
    floors: list[Id] | None = Field(
        None, min_length=1, max_length=limits.FLOORS, description="The floors that it covers"
    )
    offset: Position = Field((0.0, 0.0), description="Added to its x and y")
