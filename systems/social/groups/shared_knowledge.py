"""What companions tell each other."""

from components.arrays import NONE, Bools, Ints
from components.people.behaviour import Behaviour
from components.people.group import Groups
from components.people.mind import Minds
from components.people.perception import Cue, News, Perceptions
from systems.core.kernels import kernel
from systems.state_changes.alerting import alert
from systems.state_changes.knowledge import give_news, learn_of_exit


@kernel
def share_knowledge(
    senses: Perceptions,
    minds: Minds,
    groups: Groups,
    previous_leader: Ints,
    shut: Bools,
    closed: Bools,
    first_rows: Ints,
    time: float,
) -> None:
    """Let companions who are together alert each other, and pool what they know of the ways out."""
    for first in first_rows:
        for i in range(first, first + groups.size[first]):
            leader = int(groups.leader[i])
            if leader != previous_leader[i]:
                give_news(senses, i, News.PROMPT.value, NONE)
            for upward in (True, False):
                teller, hearer = i if upward else leader, leader if upward else i
                if leader == NONE or teller == hearer or senses.alerted_at[teller] > time:
                    continue
                senses.asleep[hearer] = False  # A companion shakes them awake.
                alert(senses, hearer, Cue.COMPANION.value, time)
                if not minds.repertoire[teller, Behaviour.TELL.value]:
                    continue
                for e in range(len(closed)):
                    if senses.knows_exit[teller, e] and not senses.knows_exit[hearer, e]:
                        learn_of_exit(senses, hearer, e, News.TOLD_OF_EXIT.value)
                    if (
                        closed[e]
                        and senses.believed_closed[teller, e]
                        and not senses.believed_closed[hearer, e]
                    ):
                        senses.believed_closed[hearer, e] = True
                        give_news(senses, hearer, News.WARNED_OF_EXIT.value, e)
                gate = senses.last_shut_gate[teller]
                if (
                    gate != NONE
                    and shut[gate]
                    and senses.believed_shut[teller, gate]
                    and not senses.believed_shut[hearer, gate]
                ):
                    senses.believed_shut[hearer, gate], senses.last_shut_gate[hearer] = True, gate
                    give_news(senses, hearer, News.WARNED_OF_GATE.value, gate)
