"""Choosing between direct access to pymunk's memory and its slower public interface."""

import logging
from functools import cache

import pymunk

from systems.physics.pymunk_space.access import SpaceAccess


@cache
def select_access() -> type[SpaceAccess]:
    """Return the quickest working way to copy state to and from pymunk.

    The first call warns if that is pymunk's slower public interface.
    """
    try:
        from systems.physics.pymunk_space.direct_access import DirectAccess
        from systems.physics.pymunk_space.memory_layout import check_layout

        check_layout()
    except Exception as error:
        logging.getLogger("evacgame").warning(
            f"Warning: pymunk {pymunk.version} is not laid out in memory as evacgame expects "
            f"({error}). Running and rewinding are slower. Installing evacgame afresh should "
            "mend this."
        )
        return SpaceAccess
    return DirectAccess
