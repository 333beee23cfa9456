"""The system that lets people notice fire and smoke. docs/fire.md has the model."""

import numpy as np

from components.arrays import NONE
from components.building.gates import Barrier, Door, Gate, Passage
from components.clock import TICKS_PER_SECOND
from components.people.belief import Beliefs
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.group import Groups
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.route import Routes
from components.resources.air import Air
from components.resources.layout import FIRST_GATE, Layout
from components.world import World
from systems.core.system import System
from systems.perception.hazards.fire_cues import notice_fire, sample_flames
from systems.perception.hazards.route_scan import scan_routes
from systems.perception.hazards.warnings import spread_warnings
from systems.spatial.routing.distance_fields import slots_for
from systems.state_changes.alerting import ALERTING
from systems.state_changes.knowledge import REPORTING


class HazardPerception(System):
    """Lets people notice flames and smoke, find them on their route, and warn those nearby."""

    reads = (Bodies, Routes, Groups, Injuries, Gate, Door, Barrier, Passage, Air)
    writes = (
        *ALERTING, *REPORTING, Exposures, Layout, Minds.fear, Minds.premovement, Beliefs.level,
        Beliefs.sure_until, Beliefs.danger_place, Perceptions.glance_angle,
        Perceptions.glance_until, Perceptions.means_to_leave,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if (air := world.air) is None:
            return
        people, layout, p = world.people, world.layout, world.parameters.hazards
        bodies = people.bodies
        senses = people.perceptions
        minds = people.minds
        routes = people.routes
        rows = world.thinking()  # Each person looks once a second.
        rows = rows[rows % TICKS_PER_SECOND == world.tick % TICKS_PER_SECOND]
        rows = rows[people.injuries.harm[rows] < int(Harm.SEVERE)]
        if not len(rows):
            return
        flames = sample_flames(air, p.min_visible_flame)
        notice_fire(
            air.grid, air.readings, layout.walls, layout.opaque, flames, bodies, senses, minds,
            people.beliefs, people.exposures, rows, world.time, p,
            world.parameters.vision,
        )  # fmt: skip
        spread_warnings(
            bodies, senses, minds, routes, people.groups, people.exposures, rows, world.time, p
        )
        rows = rows[routes.plan[rows] != NONE]
        slots = np.array(slots_for(layout, routes.plan[rows].tolist()), np.int32)
        is_opening = np.zeros(len(layout.solid), np.bool_)
        is_opening[FIRST_GATE:] = world.entities.flags(Gate, Door, Barrier, Passage)
        scan_routes(
            air.grid, air.readings, layout.walls, layout.opaque, is_opening, layout.waypoints,
            layout.goals, layout.fields, slots, bodies, senses, minds, routes, people.exposures,
            rows, world.time, p,
        )  # fmt: skip
