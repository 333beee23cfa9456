"""Who will help a stranger, and who is helping whom."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from components.arrays import Bools, Floats, Ints
from components.people.columns import OptionalPerson
from components.registry import Index


class HelpingRole(IntEnum):
    """The part that someone plays in helping casualties. Replays store these numbers."""

    UNDECIDED = 0  # They have yet to recognise the emergency.
    UNWILLING = 1  # They share no identity with the crowd, and so help only companions.
    WILLING = 2
    HOLDING_BACK = 3  # They know of a casualty, and wait for someone else to act.
    SEEKING = 4  # They are on their way to a casualty.
    HELPING = 5
    HELPED = 6
    DONE = 7  # They have made their one rescue.
    MOVING = 8  # They are a member of staff who is moving someone in need.
    MOVED = 9  # They are being moved by staff.


class HelpingStates(NamedTuple):
    """Each person's state in helping the injured, after the social identity model SIMA."""

    identity_chance: Floats  # the chance that they come to share the crowd's social identity
    shares_identity: Bools
    role: Annotated[Ints, Index(HelpingRole)]
    partner: OptionalPerson  # whom they seek, help, or are helped by
    emboldened: Bools  # whether they have seen someone help, and so no longer hold back
