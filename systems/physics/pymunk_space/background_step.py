"""Finding contacts on another thread, while people perceive and decide.

pymunk moves bodies and finds their contacts before it reads any force. So its step can begin early,
and pause just before the first body's force is needed. The result is that of a plain step.
"""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Event

import pymunk

from systems.core.threads import run_in_background


class BackgroundStep:
    """A pymunk step that starts on another thread, and pauses until the forces are ready."""

    def __init__(self, space: pymunk.Space) -> None:
        """Add a dummy body that pauses the step.

        The space must be empty, so that it comes first.
        """
        dummy_body, forces_ready = pymunk.Body(body_type=pymunk.Body.KINEMATIC), Event()

        def wait(*_: object) -> None:
            forces_ready.wait()

        dummy_body.velocity_func = wait
        space.add(dummy_body)
        forces_ready.set()
        self._forces_ready = forces_ready
        self._step: Future[None] | None = None

    @property
    def begun(self) -> bool:
        return self._step is not None

    def begin(self, step: Callable[[], None]) -> None:
        """Start the step on another thread."""
        self._forces_ready.clear()
        self._step = run_in_background(step, "contacts")

    def finish(self) -> None:
        """Let a begun step go on, now that the forces are written, and wait for it to end."""
        step, self._step = self._step, None
        if step is not None:
            self._forces_ready.set()
            step.result()
