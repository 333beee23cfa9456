"""Finding contacts on another thread, while people perceive and decide.

pymunk moves bodies and finds their contacts before it reads any force. So its step can begin early,
and pause just before the first body's force is needed. The result is that of a plain step.
"""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue

import pymunk

from systems.core.threads import Completions, start_task, wait_for


class BackgroundStep:
    """A pymunk step that starts on another thread, and pauses until the forces are ready."""

    def __init__(self, space: pymunk.Space) -> None:
        """Add a dummy body that pauses the step.

        The space must be empty, so that it comes first.
        """
        self._dummy_body = pymunk.Body(body_type=pymunk.Body.KINEMATIC)
        space.add(self._dummy_body)
        self._pauses: list[SimpleQueue[None]] = []  # one for a step that has yet to pause
        self._can_pause = False
        self._step: tuple[SimpleQueue[None], Completions] | None = None

    @property
    def begun(self) -> bool:
        return self._step is not None

    def begin(self, step: Callable[[], None]) -> None:
        """Start the step on another thread."""
        if not self._can_pause:  # A small crowd never needs this call to Python in each step.
            self._dummy_body.velocity_func = partial(_pause, self._pauses)
            self._can_pause = True
        self._pauses[:] = [forces_ready := SimpleQueue[None]()]
        self._step = forces_ready, start_task(step, "contacts")

    def finish(self) -> None:
        """Let a begun step go on, now that the forces are written, and wait for it to end."""
        if self._step is not None:
            (forces_ready, completions), self._step = self._step, None
            forces_ready.put(None)
            wait_for(completions)


def _pause(pauses: list[SimpleQueue[None]], *_: object) -> None:
    """Wait for the forces, if this step was begun early."""
    if pauses:
        pauses.pop().get()
