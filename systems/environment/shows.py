"""The system that runs each show to its timetable."""

from components.building.venues import Show, ShowTimes
from components.clock import DT
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.system import System


class Shows(System):
    """Marks the start and the end of each show, and sets off its surges."""

    runs_only_with = (Show,)
    reads = (Show,)
    writes = (ShowTimes, TickEvents)

    def process(self, world: World) -> None:
        def is_now(at: float) -> bool:
            return world.time - DT < at - 1e-6 <= world.time

        for _, show, times in world.entities.query(Show, ShowTimes):
            if times.stopped:  # The rest of it is still to come.
                times.end += DT
                times.start += DT * (times.start > world.time)
                continue
            captions = [f"{show.id} starts"] * is_now(times.start)
            captions += [f"{show.id} ends"] * is_now(times.end)
            if world.time < times.end and any(
                is_now(times.start + after) for after in times.surges
            ):
                times.surged_at = world.time
                captions.append("The audience surges")
            world[TickEvents].marks += [
                Mark(world.tick, "show", 0, None, text) for text in captions
            ]
