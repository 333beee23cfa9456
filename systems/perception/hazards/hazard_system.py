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
from systems.core.thinking_turns import flag_nth_turns
from systems.perception.hazards.fire_cues import notice_fire, sample_flames
from systems.perception.hazards.route_scan import scan_routes
from systems.perception.hazards.warnings import spread_warnings
from systems.spatial.routing.distance_fields import slots_by_plan
from systems.state_changes.alerting import ALERTING
from systems.state_changes.knowledge import REPORTING


class HazardPerception(System):
    """Lets people notice flames and smoke, find them on their route, and warn those nearby."""

    reads = (Bodies, Routes, Groups, Injuries, Gate, Door, Barrier, Passage, Air)
    writes = (
        *ALERTING, *REPORTING, Exposures, Layout, Minds.fear, Minds.premovement, Beliefs.level,
        Beliefs.sure_until, Beliefs.danger_place, Perceptions.glance_angle,
        Perceptions.glance_until, Perceptions.means_to_leave, Perceptions.asleep,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if (air := world.air) is None:
            return
        people, layout, p = world.people, world.layout, world.parameters.hazards
        bodies, senses, minds = people.bodies, people.perceptions, people.minds
        routes, exposures = people.routes, people.exposures
        inside = people.inside()
        senses.asleep[exposures.heat_felt > world.parameters.sleep.waking_heat] = False
        inside = inside[(people.injuries.harm[inside] < int(Harm.SEVERE)) & ~senses.asleep[inside]]
        looks = np.empty(len(inside), np.bool_)
        flag_nth_turns(inside, world.tick, TICKS_PER_SECOND, looks)
        if len(rows := inside[looks]):
            notice_fire(
                air.grid, air.readings, layout.walls, layout.opaque,
                sample_flames(air, p.min_visible_flame), bodies, senses, minds, people.beliefs,
                exposures, rows, world.time, p, world.parameters.vision,
            )  # fmt: skip
            spread_warnings(
                bodies, senses, minds, routes, people.groups, exposures, rows, world.time, p
            )

        # Someone who has just turned looks along their new way at once.
        looks |= routes.plan[inside] != exposures.scanned_plan[inside]
        rows = inside[looks & (routes.plan[inside] != NONE)]
        if not len(rows):
            return
        exposures.scanned_plan[rows] = routes.plan[rows]
        slots = slots_by_plan(layout, routes.plan[rows])[routes.plan[rows]]
        is_opening = np.zeros(len(layout.solid), np.bool_)
        is_opening[FIRST_GATE:] = world.entities.flags(Gate, Door, Barrier, Passage)
        scan_routes(
            air.grid, air.readings, layout.walls, layout.opaque, is_opening, layout.waypoints,
            layout.goals, layout.fields, slots, bodies, senses, minds, routes, exposures,
            rows, world.time, p,
        )  # fmt: skip
