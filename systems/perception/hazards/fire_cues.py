"""Flames in view, and smoke overhead or ahead, alert people and frighten them."""

import math

import numpy as np

from components.arrays import Bools, Floats, Ints
from components.parameters.perception import HazardParameters, VisionParameters
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.mind import Activity, Minds
from components.people.perception import Cue, Perceptions
from components.resources.air import Air, Grid, Reading
from components.resources.layout import Walls
from systems.core.kernels import kernel
from systems.spatial.air.smoke_visibility import LIT_OPTICAL_DEPTH, cell_at, cell_near
from systems.spatial.geometry import length
from systems.spatial.view_cone import Eye, eye_of, in_cone
from systems.spatial.walls import cast_ray, is_clear
from systems.state_changes.alerting import alert

MAX_FLAMES = 12  # seats of fire that are sampled to stand for all of them
SAMPLE_SPACING = 1.5  # m between the places along a line of sight at which smoke is judged
GLOW_INTENSITY = 0.5  # kW/m² (power over distance squared) at which a fire is noticed from behind
LEAVING_THREAT = 0.15  # the threat from which someone means to leave, not just keep away
STARE_TIME = 3.0  # s for which someone looks at the flames that alerted them


def sample_flames(air: Air, min_heat_release: float) -> Floats:
    """Return a sample of the visible flames, as rows of layer, x, y and kW."""
    seats = air.seats
    alight = np.flatnonzero(seats.heat_release > min_heat_release)
    stride = max(math.ceil(len(alight) / MAX_FLAMES), 1)
    alight = alight[::stride]
    return np.column_stack(
        [seats.layer[alight], seats.position[alight], seats.heat_release[alight] * stride]
    )


@kernel
def _smoke_along(
    grid: Grid, readings: Floats, eye: Eye, ex: float, ey: float, distance: float
) -> tuple[float, float]:
    """Return two optical depths along a line of sight.

    The first is that of the whole line at head height. The second is that of the darkest smoke
    overhead that shows through it.
    """
    depth = overhead = 0.0
    for n in range(int(distance / SAMPLE_SPACING)):
        along = (n + 0.5) * SAMPLE_SPACING
        c = cell_near(grid, eye.layer, eye.x + along * ex, eye.y + along * ey)
        layer_depth = readings[Reading.LAYER_EXTINCTION.value, c] * readings[Reading.DEPTH.value, c]
        overhead = max(overhead, layer_depth)
        depth += readings[Reading.EXTINCTION.value, c] * SAMPLE_SPACING
        if depth > LIT_OPTICAL_DEPTH:
            break
    return depth, overhead


@kernel
def notice_fire(
    grid: Grid,
    readings: Floats,
    walls: Walls,
    opaque: Bools,
    flames: Floats,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    beliefs: Beliefs,
    exposures: Exposures,
    rows: Ints,
    time: float,
    p: HazardParameters,
    vision: VisionParameters,
) -> None:
    """Alert and frighten those who see or feel fire or smoke, and shorten their pre-movement."""
    for i in rows:
        eye = eye_of(bodies, senses, i, vision)
        cell = cell_at(grid, walls, opaque, eye.layer, eye.x, eye.y)
        overhead = (
            readings[Reading.LAYER_EXTINCTION.value, cell] * readings[Reading.DEPTH.value, cell]
        )
        distance = cast_ray(
            walls, opaque, eye.layer, eye.x, eye.y, eye.ex, eye.ey, p.look_ahead_distance
        )
        overhead = max(overhead, _smoke_along(grid, readings, eye, eye.ex, eye.ey, distance)[1])
        total_intensity, nearest = 0.0, math.inf
        for f in range(len(flames)):
            dx, dy = flames[f, 1] - eye.x, flames[f, 2] - eye.y
            distance = max(length(dx, dy), 1.0)
            intensity = flames[f, 3] / distance**2
            if (
                flames[f, 0] == eye.layer
                and (intensity > GLOW_INTENSITY or in_cone(eye, dx, dy, vision.range))
                and is_clear(walls, opaque, eye.layer, eye.x, eye.y, dx, dy, 0.0)
                and _smoke_along(grid, readings, eye, dx / distance, dy / distance, distance)[0]
                < LIT_OPTICAL_DEPTH
            ):
                total_intensity += intensity
                if distance < nearest:
                    nearest = distance
                    beliefs.danger_place[i, 0] = flames[f, 1]
                    beliefs.danger_place[i, 1] = flames[f, 2]
        felt = max(exposures.extinction[i] / p.terror_extinction, exposures.heat_felt[i])
        if total_intensity == 0 and overhead < p.min_visible_smoke and felt < p.min_visible_smoke:
            continue
        threat = min(
            max(
                math.sqrt(total_intensity / p.terror_intensity),
                felt,
                min(overhead, 1.0) * p.overhead_smoke_threat,
            ),
            1.0,
        )
        danger = p.min_danger + (1 - p.min_danger) * threat
        if (
            alert(senses, i, (Cue.FIRE if total_intensity else Cue.SMOKE).value, time)
            and total_intensity
        ):
            senses.glance_angle[i] = math.atan2(
                beliefs.danger_place[i, 1] - eye.y, beliefs.danger_place[i, 0] - eye.x
            )
            senses.glance_until[i] = time + STARE_TIME
        if danger > beliefs.level[i, DANGER]:
            beliefs.level[i, DANGER], beliefs.sure_until[i, DANGER] = danger, 0.0
        senses.means_to_leave[i] |= threat > LEAVING_THREAT  # This holds even outdoors.
        fear_rate = p.fear_rate * (p.staff_fear_share if minds.duty[i] else 1.0)
        minds.fear[i] += max(danger - minds.fear[i], 0.0) * (1 - math.exp(-fear_rate))
        if minds.activity[i] < Activity.LEAVING:
            start_by = time + p.threat_delay * (1 - threat) / max(threat, 1e-3)
            minds.premovement[i] = min(minds.premovement[i], start_by - senses.alerted_at[i])
