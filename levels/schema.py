"""What a level file may say. docs/levels.md describes each key."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, TypeAdapter, ValidationInfo, model_validator

from components.behaviour import DecisionType
from components.columns import Point
from components.tunable import TUNABLE
from levels import limits
from levels.delays import Delay, delay
from levels.errors import quoted, unknown
from levels.quantities import Quantity, quantity
from levels.shapes import Shape
from levels.values import (
    At,
    Id,
    Line,
    Polyline,
    Share,
    Table,
    Text,
    at_key,
    between,
    identifier,
    number,
    one_of,
    point,
    points,
    whole,
)

FORMAT = 1


class OnFloor(Table):
    floor: Id | None = None


class LabelTable(OnFloor):
    text: Text
    where: At


class FloorTable(Table):
    id: Id
    walkable: Shape
    obstacles: list[Shape] = Field([], max_length=limits.CORNERS)
    furniture: list[Shape] = Field([], max_length=limits.CORNERS)
    walls: list[Polyline] = Field([], max_length=limits.CORNERS)
    elevation: Annotated[float, between(-1e4, 1e4)] | None = None
    background: Annotated[float, between(0, 120)] = 55.0  # NFPA 72's figure for places of assembly
    outdoors: bool = False


class DoorTable(OnFloor):
    id: Id
    line: Line
    open: bool = True
    swings_to: At | None = None
    one_way_to: At | None = None


class StairTable(Table):
    id: Id
    start: Id | None = Field(None, alias="from")
    to: Id | None = None
    path: Annotated[list[Point], PlainValidator(lambda value: points(value, 2, 20))]
    width: Annotated[float, between(0.5, 30)]
    rise: Annotated[float, between(-100, 100)] | None = None


class EscalatorTable(StairTable):
    width: Annotated[float, between(0.5, 2)] = 1.0
    speed: Annotated[float, between(0.1, 1.5)] = 0.5  # the usual speed under EN 115


class LiftTable(Table):
    id: Id
    area: Shape
    door: Line
    floors: list[Id] | None = Field(None, max_length=limits.FLOORS)
    to: Id | None = None
    capacity: Annotated[int, whole(1, 200)] | None = None
    speed: Annotated[float, between(0.1, 20)] = 1.6


class ExitTable(OnFloor):
    id: Id
    area: Shape
    entrance: bool = False


def _knows(value: Any) -> list[str] | None:
    if value == "all":
        return None
    if not isinstance(value, list | tuple):
        raise ValueError(
            f'expected "all" or exit ids in quotes, like ["a", "b"], not {quoted(value)}'
        )
    return [identifier(item) for item in value]


def _facing(value: Any) -> float | Point:
    return point(value) if isinstance(value, list | tuple) else number(value, -360, 360)


Bearing = Annotated[float | Point, PlainValidator(_facing)]


class SignKeys(OnFloor):
    where: At
    points: Bearing | None = None
    facing: Bearing | None = None
    range: Annotated[float, between(0.5, 200)] = 20.0


class SignTable(SignKeys):
    id: Id


def _behaviours(value: Any) -> dict[str, float]:
    if not isinstance(value, dict) or len(value) > limits.BEHAVIOURS:
        raise ValueError(f"expected shares by name, like {{ leave-jam = 0 }}, not {quoted(value)}")
    shares = {}
    for name, share in value.items():
        try:
            shares[identifier(name)] = (
                float(share) if isinstance(share, bool) else number(share, 0, 1)
            )
        except ValueError as error:
            raise ValueError(f"{quoted(name)}: {error}") from None
    return shares


Behaviours = Annotated[dict[str, float], PlainValidator(_behaviours)]
Mix = dict[str, float]  # weights, by profile
Speed = Annotated[Quantity, quantity(0.05, 5)]
Trait = Annotated[Quantity, quantity(0, 1)]


def _mix(value: Any) -> Mix:
    if isinstance(value, list):
        raise ValueError("write a mix with weights, as in { adult = 0.9, child = 0.1 }")
    if not isinstance(value, dict):
        return {identifier(value): 1.0}
    mix = {}
    for name, weight in value.items():
        try:
            mix[identifier(name)] = number(weight, 0, 1e9)
        except ValueError as error:
            raise ValueError(f"{quoted(name)}: {error}") from None
    if not sum(mix.values()):
        raise ValueError("a mix needs a share above 0, as in { adult = 0.9, child = 0.1 }")
    return mix


def _decision_types(value: Any) -> Mix:
    check = one_of("decision type", [kind.name.lower() for kind in DecisionType])
    return {check(name): weight for name, weight in _mix(value).items()}


_familiarity = one_of("familiarity", ["high", "medium", "low", "entrance"])
_duty = one_of("duty", ["direct", "sweep", "lead"])


class GaitTable(Table):
    """What a profile or a crowd may say of its people's speeds and temperaments."""

    speed: Speed | None = None
    run_speed: Speed | None = None
    down_speed: Speed | None = None
    up_speed: Speed | None = None
    ramp_speed: Speed | None = None
    expressiveness: Trait | None = None
    openness: Trait | None = None
    amplification: Trait | None = None
    bias: Trait | None = None
    optimism: Trait | None = None


class ProfileTable(GaitTable):
    id: Id
    like: Annotated[Mix, PlainValidator(_mix)] = Field({"adult": 1.0})
    headway: Annotated[Quantity, quantity(0.2, 5)] | None = None
    standoff: Annotated[Quantity, quantity(0, 0.5)] | None = None
    radius: Annotated[Quantity, quantity(0.12, 0.38)] | None = None
    tolerance: Annotated[Quantity, quantity(0.05, 20)] | None = None


class BeliefsTable(Table):
    """What a crowd is sure of from the start."""

    danger: Share | None = None
    blocked: list[Id] = Field([], max_length=limits.EXITS)
    open: list[Id] = Field([], max_length=limits.EXITS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in sorted({*self.blocked} & {*self.open}):
            raise at_key("open", f"{name!r} cannot be believed both blocked and open")
        return self


class PeopleTable(OnFloor, GaitTable):
    """Who some people are and where they start."""

    count: Annotated[int, whole(0, limits.PEOPLE)] | None = None
    area: Shape | None = None
    positions: (
        Annotated[list[Point], PlainValidator(lambda value: points(value, 0, limits.PEOPLE))] | None
    ) = None
    facing: Bearing | None = None
    profile: Annotated[Mix, PlainValidator(_mix)] = Field({"adult": 1.0})
    takes_lifts: bool = False
    premovement: Annotated[Delay, PlainValidator(delay)] = Delay(Quantity(0, 0))
    knows: Annotated[list[str] | None, PlainValidator(_knows)] = None
    exit: Id | None = None
    fear: Annotated[Quantity, quantity(0, 1)] = Quantity(0, 0)
    urge: Share | None = None
    familiarity: Annotated[str, PlainValidator(_familiarity)] = "high"
    decision_type: Annotated[Mix, PlainValidator(_decision_types)] | None = None
    threshold: Annotated[Quantity, quantity(0, 2)] | None = None
    behaviours: Behaviours = Field({})
    duty: Annotated[str, PlainValidator(_duty)] | None = None
    sweeps: Shape | None = None
    group_size: Annotated[int, whole(1, limits.GROUP)] = 1
    group_spread: Annotated[float, between(0.5, 100)] | None = None
    intimacy: Annotated[Quantity, quantity(0, 1)] = Quantity(0.8, 0.8)
    influence: Annotated[Quantity, quantity(0, 1)] = Quantity(0, 1)
    compliance: Share = 1.0
    injured: Share = 0.0
    shares_identity: Share = 0.8
    believes: BeliefsTable | None = None
    devices: Share = 0.0

    @property
    def size(self) -> int:
        return len(self.positions) if self.positions is not None else self.count or 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.positions is None and (self.count is None or self.area is None):
            missing = "count" if self.count is None else "area"
            raise at_key(missing, "give both count and area, or else positions")
        if self.positions is not None and self.area is not None:
            raise at_key("area", "give either positions or an area, not both")
        if self.count not in (None, self.size):
            raise at_key("count", f"it is {self.count}, but there are {self.size} positions")
        if self.sweeps is not None and self.duty != "sweep":
            raise at_key("sweeps", 'it needs duty = "sweep"')
        return self


class CrowdTable(PeopleTable):
    id: Id


class StreamTable(CrowdTable):
    rate: Annotated[float, between(0.001, 1000)]
    start: Annotated[float, between(0, limits.DURATION)] = 0.0

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.positions is not None:
            raise at_key("positions", "a stream needs a count, and an area to arrive in")
        return self


class Event(Table):
    """A command. A level's script, a click, an API call and a line of a replay all make these."""

    at: Annotated[float, between(0, limits.DURATION)]
    do: str


class AlarmEvent(Event, OnFloor):
    where: At | None = None
    voice: bool = False


class NoiseEvent(Event, OnFloor):
    where: At
    loudness: Annotated[float, between(40, 160)] | None = None
    harmless: bool = False


class BlastEvent(NoiseEvent):
    radius: Annotated[float, between(0.1, 100)] = 2.0


class MessageEvent(Event, OnFloor):
    where: At | None = None
    says: str
    about: Id | None = None

    @model_validator(mode="after")
    def _names_an_exit(self) -> Self:
        if self.about is None and self.says in ("blocked", "open"):
            raise at_key("about", f"this key is needed, to say which exit is {self.says}")
        if self.about is not None and self.says in ("danger", "calm"):
            raise at_key("about", f"{self.says!r} is about no exit")
        return self


class RumourEvent(MessageEvent):
    where: At
    says: Annotated[str, PlainValidator(one_of("rumour", ["danger", "blocked", "open"]))]


class AnnounceEvent(MessageEvent):
    says: Annotated[
        str, PlainValidator(one_of("announcement", ["calm", "danger", "blocked", "open", "leave"]))
    ]


class AllClearEvent(Event):
    pass


class SwitchEvent(Event):
    target: Id


class BarrierEvent(Event, OnFloor):
    line: Line
    id: Id | None = None


class SignEvent(Event, SignKeys):
    id: Id | None = None


class AddEvent(Event, PeopleTable):
    id: Id = "added"


EVENTS: dict[str, type[Event]] = {
    "alarm": AlarmEvent,
    "scream": NoiseEvent,
    "bang": NoiseEvent,
    "blast": BlastEvent,
    "rumour": RumourEvent,
    "announce": AnnounceEvent,
    "all-clear": AllClearEvent,
    "close": SwitchEvent,
    "open": SwitchEvent,
    "barrier": BarrierEvent,
    "sign": SignEvent,
    "add": AddEvent,
}


def _event(value: Any, info: ValidationInfo) -> Event:
    if not isinstance(value, dict):
        raise ValueError(f"expected a table of keys, not {quoted(value)}")
    if "do" not in value:
        raise at_key("do", f"this key is needed, to say which of {', '.join(EVENTS)} happens")
    try:
        kind = one_of("event", EVENTS, later=["fire"])(value["do"])
    except ValueError as error:
        raise at_key("do", str(error)) from None
    return EVENTS[kind].model_validate(value, context=info.context)


AnyEvent = Annotated[Event, PlainValidator(_event)]
COMMAND: TypeAdapter[Event] = TypeAdapter(AnyEvent)

_steering = one_of(
    "steering model", ["anticipation", "social-force", "optimal-steps", "field-of-desire"]
)
_contagion = one_of("contagion model", ["ascribe", "strongest", "epidemic", "none"])


def _constants(value: Any) -> dict[str, dict[str, float]]:
    if not isinstance(value, dict) or not all(isinstance(keys, dict) for keys in value.values()):
        raise ValueError(
            f"expected values by group and name, like helping.speed = 0.5, not {quoted(value)}"
        )
    constants: dict[str, dict[str, float]] = {}
    for group, keys in value.items():
        if group not in TUNABLE:
            raise at_key(str(group), unknown("group of constants", group, TUNABLE))
        for name, given in keys.items():
            if name not in TUNABLE[group]:
                raise at_key(group, unknown("constant", name, TUNABLE[group]))
            try:
                constants.setdefault(group, {})[name] = number(given, *TUNABLE[group][name])
            except ValueError as error:
                raise at_key(group, f"{name}: {error}") from None
    return constants


class ModelTable(Table):
    steering: Annotated[str, PlainValidator(_steering)] = "anticipation"
    contagion: Annotated[str, PlainValidator(_contagion)] = "ascribe"
    behaviours: Behaviours = Field({})
    bystanders: bool = False
    constants: Annotated[dict[str, dict[str, float]], PlainValidator(_constants)] = Field({})


class LevelTable(Table):
    format: Annotated[int, whole(1, FORMAT)]
    name: Text = ""
    description: Text = ""
    duration: Annotated[float, between(0.05, limits.DURATION)] = 600.0
    floors: list[FloorTable] = Field(min_length=1, max_length=limits.FLOORS)
    stairs: list[StairTable] = Field([], max_length=limits.STAIRS)
    ramps: list[StairTable] = Field([], max_length=limits.STAIRS)
    escalators: list[EscalatorTable] = Field([], max_length=limits.STAIRS)
    lifts: list[LiftTable] = Field([], max_length=limits.LIFTS)
    doors: list[DoorTable] = Field([], max_length=limits.GATES)
    exits: list[ExitTable] = Field(min_length=1, max_length=limits.EXITS)
    signs: list[SignTable] = Field([], max_length=limits.SIGNS)
    profiles: list[ProfileTable] = Field([], max_length=limits.PROFILES)
    crowds: list[CrowdTable] = Field([], max_length=limits.CROWDS)
    streams: list[StreamTable] = Field([], max_length=limits.CROWDS)
    events: list[AnyEvent] = Field([], max_length=limits.EVENTS)
    labels: list[LabelTable] = Field([], max_length=1000)
    model: ModelTable = Field(default_factory=lambda: ModelTable.model_validate({}))
