"""The queue at each opening, and how fast it is seen to move."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from components.arrays import Floats, Ints
from components.registry import Bulky, Resource

DISTANCE_BANDS = 26  # Those heading for an opening are counted in bands of distance from it.


class QueueTable(NamedTuple):
    """The arrays of `Queues` that kernels read, by the opening's number."""

    heading_for: Floats
    held_up: Ints
    flow: Floats


@dataclass
class Queues(Resource):
    """What an onlooker would see at each opening. It is measured once a second."""

    heading_for: Bulky[Floats]  # (opening, band): the people on its floor whose routes pass it
    held_up: Ints  # the people who are held up just before it
    passed: Ints  # the people who have passed it since it was last measured
    recent_passed: Floats  # the people who passed it while it had a queue, the latest counting most
    recent_time: Floats  # s for which it had a queue, weighted in the same way
    flow: Floats  # persons/s that its queue is expected to move at

    @classmethod
    def empty(cls, openings: int) -> "Queues":
        return cls(
            heading_for=np.zeros((openings, DISTANCE_BANDS)),
            held_up=np.zeros(openings, np.int32),
            passed=np.zeros(openings, np.int32),
            recent_passed=np.zeros(openings),
            recent_time=np.zeros(openings),
            flow=np.zeros(openings),
        )

    def extend_to(self, openings: int) -> None:
        """Add empty entries for the openings that have been created since."""
        more = Queues.empty(openings - len(self.flow))
        for name, array in vars(more).items():
            setattr(self, name, np.concatenate([getattr(self, name), array]))

    def table(self) -> QueueTable:
        return QueueTable(self.heading_for, self.held_up, self.flow)
