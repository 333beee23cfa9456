"""How a person learns something: news for their next decision, and knowledge of an exit."""

import numpy as np

from components.arrays import Ints
from components.people.perception import News, Perceptions
from systems.core.kernels import kernel

REPORTING = (Perceptions.news, Perceptions.news_subject)  # the columns that `give_news` writes
LEARNING = (Perceptions.knows_exit, *REPORTING)  # the columns that `learn_of_exit` writes


@kernel
def give_news(senses: Perceptions, i: int, news: int, subject: int) -> None:
    """Give a person news of an exit, door or barrier, unless more important news is waiting."""
    if news >= senses.news[i]:
        senses.news[i], senses.news_subject[i] = news, subject


@kernel
def learn_of_exit(senses: Perceptions, i: int, way_out: int, news: int) -> None:
    """Make an exit known to a person. Unless `news` is NOTHING, they reconsider their route."""
    senses.knows_exit[i, way_out] = True
    if news != News.NOTHING:
        give_news(senses, i, news, way_out)


def all_learn_of_exits(senses: Perceptions, rows: Ints, exits: Ints | int) -> None:
    """Call `learn_of_exit`, with no news, for each of some people and an exit for each."""
    _learn_each(senses, rows.astype(np.int32), np.broadcast_to(exits, len(rows)).astype(np.int32))


@kernel
def _learn_each(senses: Perceptions, rows: Ints, exits: Ints) -> None:
    for n, i in enumerate(rows):
        learn_of_exit(senses, i, exits[n], News.NOTHING.value)
