"""How the senses, and other people, bring something to a mind's notice."""

from components.perception import NEAR, Perceptions
from systems.kernels import kernel


@kernel
def report(senses: Perceptions, i: int, news: int, subject: int) -> None:
    if news >= senses.news[i]:
        senses.news[i], senses.news_of[i] = news, subject


@kernel
def in_sight(senses: Perceptions, i: int, at: int) -> int:
    """One of those whom someone attends to, for `at` below NEAR + SEEN; or NONE."""
    return int(senses.near[i, at] if at < NEAR else senses.seen[i, at - NEAR])
