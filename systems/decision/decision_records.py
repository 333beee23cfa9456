"""Recording a decision, for the inspector and the replay."""

from components.resources.decision_log import DecisionLog, DecisionRecord
from components.resources.tick_events import TickEvents
from components.world import World


def record_decision(world: World, record: DecisionRecord) -> None:
    world[DecisionLog].history.add(record)
    world[TickEvents].decisions.append(record)
