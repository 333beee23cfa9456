"""The game's sounds, which are synthesised. With no audio device, nothing is played."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pygame

from components.arrays import Floats

SAMPLE_RATE = 22_050  # Hz


def _sample_times(seconds: float) -> Floats:
    return np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE


def _alarm() -> Floats:
    """Return two alternating tones. Each has whole cycles, so that the loop does not click."""
    t = _sample_times(1.0)
    phase = 2 * np.pi * np.where(t < 0.5, 800, 970) * t
    return np.asarray(0.13 * (np.sin(phase) + 0.25 * np.sin(3 * phase)))


def _scream() -> Floats:
    """Return a rising and falling voice, with the fast tremor that makes a scream rough."""
    t = _sample_times(1.1)
    pitch = 750 + 450 * np.sin(np.pi * (t / 1.1) ** 0.5) + 25 * np.sin(2 * np.pi * 7 * t)
    phase = 2 * np.pi * np.cumsum(pitch) / SAMPLE_RATE
    voice = np.sin(phase) + 0.6 * np.sin(2 * phase) + 0.35 * np.sin(3 * phase)
    roughness = 1 + 0.45 * np.sin(2 * np.pi * 70 * t)
    return np.asarray(0.16 * voice * roughness * np.minimum(t / 0.05, 1) * (1 - t / 1.1) ** 0.7)


def _thud(seconds: float, pitch: float, crack: float) -> Floats:
    """Return a dying tone of `pitch` Hz, mixed with noise whose amplitude is `crack`."""
    t = _sample_times(seconds)
    noise = np.convolve(np.random.default_rng(0).uniform(-1, 1, len(t)), np.ones(5) / 3, "same")
    wave = 0.4 * np.sin(2 * np.pi * pitch * t) + crack * noise
    return np.asarray(wave * np.exp(-7 * t / seconds))


def _chime(first: float, second: float) -> Floats:
    """Return two notes, one after the other, at frequencies in Hz."""
    t = _sample_times(0.45)
    return np.concatenate(
        [0.2 * np.sin(2 * np.pi * f * t) * np.exp(-9 * t) for f in (first, second)]
    )


def build_waveforms() -> dict[str, Floats]:
    """Return the samples of each sound, by the kind of event that it is played for."""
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
def _silence_stderr() -> Iterator[None]:
    """Discard standard error, where ALSA prints a screenful if there is no device."""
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
    """Plays the sounds of a run."""

    def __init__(self) -> None:
        self.muted = False
        self._sounds: dict[str, pygame.mixer.Sound] = {}
        try:
            with _silence_stderr():
                pygame.mixer.init(SAMPLE_RATE, -16, 1, allowedchanges=0)
        except (pygame.error, NotImplementedError):
            return
        for kind, wave in build_waveforms().items():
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
        """Play the sound for a kind of event, such as a scream, once. Some kinds are silent."""
        sound = self._sounds.get(kind)
        if sound and kind != "alarm" and not self.muted and sound.get_num_channels() < 2:
            sound.play()

    def ring(self, ringing: bool) -> None:
        """Start or stop the alarm, which loops."""
        if alarm := self._sounds.get("alarm"):
            if not ringing or self.muted:
                alarm.stop()
            elif not alarm.get_num_channels():
                alarm.play(loops=-1)
