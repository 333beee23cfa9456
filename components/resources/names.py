"""The names that the per-person arrays refer to by index."""

from dataclasses import dataclass, field

from components.registry import Derived, Resource


@dataclass
class Names(Resource):
    """The run's crowds, profiles and users' behaviours, in the order that they first appeared."""

    custom_behaviours: Derived[list[str]]
    crowds: list[str] = field(default_factory=list)
    profiles: list[str] = field(default_factory=list)
