"""Waiting between frames, but not once the user has pressed something."""

import time

import pygame

PRESSES = (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)
POLL_INTERVAL = 0.008  # s between looks for a press


class FrameClock:
    """Keeps a window to a frame rate, and answers a key or a click without waiting for it."""

    def __init__(self) -> None:
        self._clock, self._last_frame = pygame.Clock(), time.perf_counter()

    def wait(self, frame_rate: int) -> float:
        """Wait until the next frame is due, and return the seconds since the last one began."""
        due = self._last_frame + 1 / frame_rate
        while not (is_pressed := pygame.event.peek(PRESSES)):
            if time.perf_counter() + POLL_INTERVAL >= due:
                break
            time.sleep(POLL_INTERVAL)
        milliseconds = self._clock.tick(0 if is_pressed else frame_rate)
        self._last_frame = time.perf_counter()
        return milliseconds / 1000
