"""Where it jammed, and for how long."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from components.columns import Bools, Floats, Ints, Point
from components.frame import Frame
from components.mind import Activity
from evacgame.debrief.places import Grid, name_of
from levels.level import Level

PACKED = 2.15  # persons/m²: where Fruin's level F for walkways begins
SLOW = 0.5  # m/s
FEWEST = 5  # people at once
SHORTEST = 5.0  # s
BRIDGED = 1.0  # m: jammed places within twice this of each other are one jam


@dataclass(frozen=True)
class Jam:
    place: str
    floor: int
    where: Point  # the cell that was jammed longest
    began: float  # s
    ended: float
    lasted: float  # s, leaving out any lulls
    people: int  # the most at once
    load: float  # N: the greatest


def jammed(frame: Frame) -> Bools:
    on_the_way = frame.activity >= int(Activity.LEAVING)
    return np.asarray(on_the_way & (frame.density >= PACKED) & (frame.speed < SLOW))


def find_jams(
    level: Level, grid: Grid, seconds: Floats, times: Floats, samples: list[tuple[Ints, Floats]]
) -> list[Jam]:
    """The longest first. Each sample has the cells and loads of those who were jammed."""
    reach = round(BRIDGED / grid.cell)
    within_floor = np.zeros((3, 3, 3), np.bool_)
    within_floor[1] = True
    lasting = ndimage.maximum_filter(seconds >= SHORTEST / 2, (1, 2 * reach + 1, 2 * reach + 1))
    labels, count = ndimage.label(lasting, within_floor)
    people, loads = np.zeros((len(samples), count + 1), np.int32), np.zeros(count + 1)
    for n, (cells, load) in enumerate(samples):
        people[n] = np.bincount(labels.flat[cells], minlength=count + 1)
        np.maximum.at(loads, labels.flat[cells], load)
    steps, jams = np.diff(times, prepend=0.0), []
    for label in range(1, count + 1):
        during = people[:, label] >= FEWEST
        if (lasted := float(steps[during].sum())) >= SHORTEST:
            floor, where = grid.place_of(int(np.where(labels == label, seconds, 0).argmax()))
            began, ended = float((times - steps)[during][0]), float(times[during][-1])
            most, place = int(people[:, label].max()), name_of(level, floor, where)
            cells, load = samples[int(during.argmax())]
            cells = cells[np.where(labels.flat[cells] == label, load, -1).argmax()]
            if (first := name_of(level, *grid.place_of(int(cells)))) != place and first.startswith(
                "at the"
            ):
                place = f"{first}, and then {place}"  # the crowd moved on, and stayed jammed
            jams.append(Jam(place, floor, where, began, ended, lasted, most, float(loads[label])))
    return sorted(jams, key=lambda jam: -jam.lasted)
