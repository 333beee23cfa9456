"""The state of the contagion model that is not kept in the per-person arrays."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from components.arrays import Floats
from components.registry import AnyShape, Index, Resource


@dataclass
class DisputedExits(Resource):
    """The exits that someone has said are blocked or open.

    Each adds two things that people can believe to `Beliefs`: that it is blocked, and that it is
    open.
    """

    exits: Annotated[list[int], Index("exits")] = field(default_factory=list)


@dataclass
class DistantCrowd(Resource):
    """The fear, alarm and intentions that each person last saw in the distant crowd."""

    received: AnyShape[Floats] = field(default_factory=lambda: np.zeros((0, 0)))
