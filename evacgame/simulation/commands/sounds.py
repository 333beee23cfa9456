"""The handlers of commands that people hear: alarms, noises and spoken messages."""

from components.arrays import NONE
from components.building.alarms import Sounder
from components.building.exits import exit_ids
from components.building.zones import Zone
from components.people.belief import Message
from components.people.perception import Cue
from components.resources.sounds import Blast, Sound, Sounds
from evacgame.simulation.commands.registry import Caption, Context, handles
from evacgame.simulation.spawning.beliefs import open_dispute
from levels.schema.events import AlarmEvent, AllClearEvent, BlastEvent, MessageEvent, NoiseEvent
from systems.state_changes.alarms import describe_alarm, reset_alarm, sound_alarm

MESSAGES = {
    Message.DANGER: "There is danger",
    Message.BLOCKED: "{} is blocked",
    Message.OPEN: "{} is open",
    Message.CALM: "Please stay calm",
    Message.LEAVE: "Leave by {}",
    Message.STAY: "Stay where you are, and await instructions",
}


@handles("alarm")
def start_alarm(context: Context, command: AlarmEvent) -> Caption | None:
    world = context.world
    names = [zone.id for zone in world.entities.all(Zone)]
    zones = tuple(sorted({names.index(name) for name in command.zones or ()}))
    if not sound_alarm(
        world, sounder := Sounder(context.floor, command.where, command.voice, zones)
    ):
        return None
    return Caption(describe_alarm(world, sounder), command.where)


@handles("all-clear")
def give_all_clear(context: Context, command: AllClearEvent) -> Caption:
    world = context.world
    reset_alarm(world)
    world[Sounds].unheard.append(
        Sound(Cue.LOUDSPEAKER, context.floor, None, says=Message.ALL_CLEAR)
    )
    return Caption("All clear")


@handles("scream", "bang", "blast")
def make_noise(context: Context, command: NoiseEvent) -> Caption:
    sounds, p = context.world[Sounds], context.world.parameters.hearing
    cue, usual = (
        (Cue.SCREAM, p.scream_level) if command.do == "scream" else (Cue.BANG, p.bang_level)
    )
    softer = 0.0 if command.loudness is None else usual - command.loudness
    sounds.unheard.append(Sound(cue, context.floor, command.where, NONE, softer, command.harmless))
    if isinstance(command, BlastEvent):
        sounds.blasts.append(Blast(context.floor, command.where, command.radius))
    return Caption(command.do.capitalize(), command.where)


@handles("rumour", "announce")
def say_message(context: Context, command: MessageEvent) -> Caption:
    world, says = context.world, Message[command.says.upper()]
    about = NONE if command.about is None else exit_ids(world.entities).index(command.about)
    if says in (Message.BLOCKED, Message.OPEN):
        open_dispute(world, about)
    cue = Cue.RUMOUR if command.do == "rumour" else Cue.LOUDSPEAKER
    world[Sounds].unheard.append(Sound(cue, context.floor, command.where, says=says, about=about))
    return Caption(f"“{MESSAGES[says].format(command.about or 'any exit')}”", command.where)
