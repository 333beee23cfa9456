"""Starting an alarm, whether a command or a detector does it."""

from components.building.alarms import Sounder
from components.resources.sounds import Sounds, sound_of
from components.world import World

SOUNDING = (Sounder, Sounds)  # what `sound_alarm` writes


def sound_alarm(world: World, sounder: Sounder) -> bool:
    """Start an alarm ringing, unless the same one is ringing. Return whether it started."""
    if sounder in world.entities.all(Sounder):
        return False
    world.entities.create([(sounder,)])
    world[Sounds].unheard.append(sound_of(sounder))
    return True
