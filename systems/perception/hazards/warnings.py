"""Warnings of fire and smoke, from those who have turned back to neighbours and companions."""

from components.arrays import NONE, Bytes, Ints
from components.parameters.perception import HazardParameters
from components.people.behaviour import Behaviour
from components.people.body import Bodies
from components.people.exposure import Exposures, Hazard
from components.people.group import Groups
from components.people.mind import Minds
from components.people.perception import News, Perceptions
from components.people.route import COMMITTED_DISTANCE, Routes
from systems.core.kernels import kernel
from systems.spatial.geometry import length
from systems.state_changes.knowledge import give_news

WARNING_RANGE = 3.0  # m within which a warning is heard


@kernel
def _copy_hazards(hazards: Bytes, i: int, j: int, min_hazard: int) -> bool:
    """Give person i the hazards that j knows, from `min_hazard` up. Return whether any was new."""
    new = False
    for n in range(hazards.shape[1]):
        if hazards[j, n] > hazards[i, n] and hazards[j, n] >= min_hazard:
            hazards[i, n], new = hazards[j, n], True
    return new


@kernel
def _take_warning(
    senses: Perceptions, exposures: Exposures, i: int, j: int, min_hazard: int
) -> None:
    """Tell person i of the hazards that j knows of, and prompt i to rethink if any was new."""
    if _copy_hazards(exposures.gate_hazard, i, j, min_hazard) | _copy_hazards(
        exposures.exit_hazard, i, j, min_hazard
    ):
        give_news(senses, i, News.WARNED_OF_SMOKE.value, NONE)


@kernel
def spread_warnings(
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    groups: Groups,
    exposures: Exposures,
    rows: Ints,
    time: float,
    p: HazardParameters,
) -> None:
    """Warn people of the hazards that a neighbour has just turned back from.

    Members of a group also take on their leader's knowledge and tolerance, so that they act as one.
    """
    for i in rows:
        leader = groups.leader[i]
        if leader != NONE and leader != i:
            exposures.smoke_tolerance[i] = exposures.smoke_tolerance[leader]
            exposures.braves_smoke[i] |= exposures.braves_smoke[leader]
            _take_warning(senses, exposures, i, leader, Hazard.SMOKE.value)
        if senses.alerted_at[i] > time or routes.remaining[i] < COMMITTED_DISTANCE:
            continue
        for j in senses.neighbours[i]:
            if j == NONE:
                break
            dx = bodies.position[j, 0] - bodies.position[i, 0]
            near = length(dx, bodies.position[j, 1] - bodies.position[i, 1]) < WARNING_RANGE
            warns = time < exposures.turned_back_at[j] + p.warning_time
            if near and warns and minds.repertoire[j, Behaviour.TELL.value]:
                # Someone bolder wants to see the smoke for themselves.
                bolder = (
                    exposures.braves_smoke[i]
                    or exposures.smoke_tolerance[i] > p.worse_factor * exposures.smoke_tolerance[j]
                )
                _take_warning(
                    senses, exposures, i, j, (Hazard.FLAMES if bolder else Hazard.SMOKE).value
                )
