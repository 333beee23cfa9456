"""Generated sounds. With no audio device, everything here quietly does nothing."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pygame

from components.columns import Floats

RATE = 22_050  # Hz


def _time(seconds: float) -> Floats:
    return np.arange(int(seconds * RATE)) / RATE


def _alarm() -> Floats:
    """Two alternating tones. Each fits a whole number of cycles, so the loop has no click."""
    t = _time(1.0)
    phase = 2 * np.pi * np.where(t < 0.5, 800, 970) * t
    return np.asarray(0.13 * (np.sin(phase) + 0.25 * np.sin(3 * phase)))


def _scream() -> Floats:
    """A rising and falling voice, with the fast tremor that makes a scream rough."""
    t = _time(1.1)
    pitch = 750 + 450 * np.sin(np.pi * (t / 1.1) ** 0.5) + 25 * np.sin(2 * np.pi * 7 * t)
    phase = 2 * np.pi * np.cumsum(pitch) / RATE
    voice = np.sin(phase) + 0.6 * np.sin(2 * phase) + 0.35 * np.sin(3 * phase)
    roughness = 1 + 0.45 * np.sin(2 * np.pi * 70 * t)
    return np.asarray(0.16 * voice * roughness * np.minimum(t / 0.05, 1) * (1 - t / 1.1) ** 0.7)


def _thud(seconds: float, pitch: float, crack: float) -> Floats:
    t = _time(seconds)
    noise = np.convolve(np.random.default_rng(0).uniform(-1, 1, len(t)), np.ones(5) / 3, "same")
    wave = 0.4 * np.sin(2 * np.pi * pitch * t) + crack * noise
    return np.asarray(wave * np.exp(-7 * t / seconds))


def _chime(first: float, second: float) -> Floats:
    t = _time(0.45)
    return np.concatenate(
        [0.2 * np.sin(2 * np.pi * f * t) * np.exp(-9 * t) for f in (first, second)]
    )


def waves() -> dict[str, Floats]:
    """By the kind of mark that each goes with."""
    scream, knock = _scream(), _thud(0.2, 90, 0.1)
    made = {
        "alarm": _alarm(),
        "scream": scream,
        "outcry": 0.3 * scream,
        "bang": _thud(1.0, 50, 0.5),
        "blast": _thud(1.8, 40, 0.55),
        "announce": _chime(660, 523),
        "all-clear": _chime(523, 784),
    }
    return made | dict.fromkeys(("close", "open", "barrier"), knock)


@contextmanager
def _hushed() -> Iterator[None]:
    """ALSA prints a screenful to standard error when there is no device."""
    if sys.platform != "linux":
        yield
        return
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


class Audio:
    def __init__(self) -> None:
        self.muted = False
        self._sounds: dict[str, pygame.mixer.Sound] = {}
        try:
            with _hushed():
                pygame.mixer.init(RATE, -16, 1, allowedchanges=0)
        except (pygame.error, NotImplementedError):
            return
        for kind, wave in waves().items():
            samples = (np.clip(wave, -1, 1) * 32767).astype(np.int16)
            self._sounds[kind] = pygame.mixer.Sound(buffer=samples.tobytes())

    @property
    def available(self) -> bool:
        return bool(self._sounds)

    def toggle_mute(self) -> None:
        self.muted = not self.muted
        for sound in self._sounds.values():
            sound.stop()

    def play(self, kind: str) -> None:
        sound = self._sounds.get(kind)
        if sound and kind != "alarm" and not self.muted and sound.get_num_channels() < 2:
            sound.play()

    def ring(self, ringing: bool) -> None:
        if alarm := self._sounds.get("alarm"):
            if not ringing or self.muted:
                alarm.stop()
            elif not alarm.get_num_channels():
                alarm.play(loops=-1)
