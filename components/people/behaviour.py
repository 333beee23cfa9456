"""What a person can decide to do, how they decide, and the duties of staff."""

from enum import IntEnum


class Behaviour(IntEnum):
    """A branch of a decision tree. Replays store these numbers, and users' own follow on."""

    NOTHING = 0
    WAIT = 1  # Every way is blocked.
    DO_DUTY = 2
    GO_TO_GOAL = 3
    FAMILIAR_EXIT = 4
    VISIBLE_EXIT = 5
    FOLLOW_SIGN = 6
    EXPLORE = 7
    LEAVE_JAM = 8
    FOLLOW_CROWD = 9
    FOLLOW_PERSON = 10
    FOLLOW_LEADER = 11
    FOLLOW_STAFF = 12
    KEEP_TOGETHER = 13
    SEEK_MISSING = 14
    HELP = 15
    FLEE = 16  # Run in the direction most intended, outdoors.
    THROUGH_SMOKE = 17
    BREAK_WINDOW = 18
    RETREAT = 19
    # These go along with any of the above, and so are in no tree.
    QUEUE = 20
    COMPETE = 21
    GIVE_WAY = 22
    TELL = 23
    ASK = 24
    AVOID_SMOKE = 25


# The behaviours by their names in a level. Waiting and doing one's duty cannot be switched off.
BEHAVIOURS = {b.name.lower().replace("_", "-"): b for b in Behaviour if b > Behaviour.DO_DUTY}


class DecisionType(IntEnum):
    """How someone chooses a way out: by reason, habit or instinct (MASSEgress 3.3.1)."""

    INDEPENDENT = 0
    HABITUAL = 1
    FOLLOWER = 2


class Duty(IntEnum):
    """What a member of staff does in an emergency. Replays store these numbers."""

    NONE = 0
    DIRECT = 1  # stand at a post, and send people to an exit
    SWEEP = 2  # look into every room, and send out whoever is there
    LEAD = 3  # walk out, and bring people along
    ASSIST = 4  # bring those who cannot leave unaided to safety
