"""The schedule: every system of a tick, by phase, in the order that they run."""

from components.entities import Entities
from evacgame.simulation.commands.queue import Commands
from evacgame.simulation.spawning.arrivals import Arrivals
from levels.loading.level import Level
from systems.core.system import System
from systems.decision.behaviours.custom_behaviours import CustomBehaviour
from systems.decision.decision_system import Decision
from systems.decision.liveness import Liveness
from systems.decision.route_choice.route_choice_system import RouteChoice
from systems.decision.tasks.task_system import TaskExecution
from systems.decision.visits.itinerary_system import Itineraries
from systems.egress.assembly import Assembly
from systems.egress.crossings import Crossings
from systems.egress.exits import Exits
from systems.egress.refuges import Refuges
from systems.egress.windows import Windows
from systems.egress.zone_counts import ZoneCounts
from systems.environment.aids import Aids
from systems.environment.alarm_panel import AlarmPanel
from systems.environment.barrier_failure import BarrierFailure
from systems.environment.detectors import Detectors
from systems.environment.door_use import DoorUse
from systems.environment.doors import Doors
from systems.environment.fire import FireGrowth
from systems.environment.lifts import Lifts
from systems.environment.metering import Metering
from systems.environment.shows import Shows
from systems.environment.smoke.smoke_system import Smoke
from systems.environment.stewarding import Stewarding
from systems.health.fire_dose import FireDose
from systems.health.injury import CrushInjury
from systems.movement.navigation.navigation_system import Navigation
from systems.movement.player_control import PlayerControl
from systems.movement.steering.steering_system import Steering
from systems.perception.bodily_fear import BodilyFear
from systems.perception.hazards.hazard_system import HazardPerception
from systems.perception.hearing.hearing_system import Hearing
from systems.perception.vision.vision_system import Vision
from systems.physics.carrying import Carrying
from systems.physics.dynamics import CollisionDetection, Physics
from systems.physics.rate_limits import RateLimits
from systems.physics.stairs import Stairs
from systems.physics.transport import Transport
from systems.social.communication import Communication
from systems.social.compliance import Compliance
from systems.social.contagion.contagion_system import Contagion
from systems.social.groups.group_system import Grouping
from systems.social.helping.helping_system import Helping

Phases = dict[str, list[System]]


def built_in_phases(
    level: Level, commands: Commands, arrivals: Arrivals, behaviours: list[CustomBehaviour]
) -> Phases:
    """Return the built-in systems. A replay records the world once they have all run."""
    model, fds_slices = level.table.model, level.fds_results.slices if level.fds_results else []
    return {
        "input": [commands, arrivals],
        "environment": [
            DoorUse(),
            Metering(),
            Doors(),
            BarrierFailure(),
            Lifts(),
            FireGrowth(smokes=not fds_slices),
            Smoke(fds_slices),
            Detectors(),
            AlarmPanel(),
            Aids(),
            Shows(),
            Stewarding(),
        ],
        # Collision detection belongs to physics. It starts here, so that it can use a second core
        # beside the systems that have little use for one.
        "perception": [Hearing(), Vision(), CollisionDetection(), HazardPerception(), BodilyFear()],
        "social": [
            Communication(),
            Compliance(),
            Contagion(model.contagion),
            Grouping(),
            Helping(model.bystanders),
        ],
        "decision": [
            Liveness(),
            TaskExecution(),
            Itineraries(),
            Decision(behaviours),
            RouteChoice(),
        ],
        "movement": [Navigation(), PlayerControl(), Steering(model.steering)],
        "physics": [Physics(), RateLimits(), Stairs(), Carrying(), Transport()],
        "health": [CrushInjury(), FireDose()],
        "egress": [Crossings(), Windows(), Exits(), Assembly(), Refuges(), ZoneCounts()],
    }


def idle_systems(systems: list[System], entities: Entities) -> set[type[System]]:
    """Return the classes of the systems that have nothing to do, for want of any component."""
    return {
        type(system)
        for system in systems
        if system.runs_only_with and not any(map(entities.count, system.runs_only_with))
    }
