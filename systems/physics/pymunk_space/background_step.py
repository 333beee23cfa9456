"""Finding contacts on another thread, while people perceive and decide.

pymunk moves bodies and finds their contacts before it reads any force. So its step can begin early,
and pause just before the first body's force is needed. The result is that of a plain step.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from threading import Event

import pymunk

from systems.core.threads import run_in_background


class BackgroundStep:
    """A pymunk step that starts on another thread, and pauses until the forces are ready."""

    def __init__(self, space: pymunk.Space) -> None:
        """Add a dummy body that pauses the step.

        The space must be empty, so that it comes first.
        """
        self._dummy_body, self._forces_ready = pymunk.Body(body_type=pymunk.Body.KINEMATIC), Event()
        space.add(self._dummy_body)
        self._can_pause = False
        self._step: Future[None] | None = None

    @property
    def begun(self) -> bool:
        return self._step is not None

    def begin(self, step: Callable[[], None]) -> None:
        """Start the step on another thread."""
        if not self._can_pause:  # A small crowd never needs this call to Python in each step.
            self._dummy_body.velocity_func = partial(_wait_for, self._forces_ready)
            self._can_pause = True
        self._forces_ready.clear()
        self._step = run_in_background(step, "contacts")

    def finish(self) -> None:
        """Let a begun step go on, now that the forces are written, and wait for it to end."""
        step, self._step = self._step, None
        if step is not None:
            self._forces_ready.set()
            step.result()


def _wait_for(event: Event, *_: object) -> None:
    event.wait()
