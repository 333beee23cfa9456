"""The registry of command handlers. A handler is a function that carries out a command."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from components.arrays import Point
from components.world import World
from levels.loading.level import Level


@dataclass(frozen=True)
class Context:
    """What a handler is given besides its command."""

    world: World
    level: Level
    seed: int
    floor: int  # the index of the floor that the command names, or 0 if it names none
    notices: list[str]  # A handler adds a sentence if it could not do all that was asked.


class Caption(NamedTuple):
    """What the timeline shows for a command. A handler returns None to show nothing."""

    text: str
    where: Point | None = None


Handler = Callable[[Context, Any], Caption | None]
H = TypeVar("H", bound=Handler)

HANDLERS: dict[str, Handler] = {}  # by the command's `do`


def handles(*names: str) -> Callable[[H], H]:
    """Register the decorated function as the handler of the commands with these names."""

    def register(handler: H) -> H:
        HANDLERS.update(dict.fromkeys(names, handler))
        return handler

    return register
