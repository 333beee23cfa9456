"""What people can be coloured by."""

from dataclasses import dataclass

import numpy as np

from components.columns import Bytes, Ints
from components.frame import Frame
from components.mind import Activity

# Lightness rises all the way from blue to yellow, so the order holds for colour-blind eyes.
_STOPS = np.array([(44, 72, 158), (122, 70, 168), (200, 72, 128), (244, 124, 60), (255, 208, 52)])
RAMP: Bytes = np.column_stack(
    [np.interp(np.linspace(0, 4, 256), range(5), channel) for channel in _STOPS.T]
).astype(np.uint8)

# Fruin (1971): the persons/m² at which each of the levels A to E ends.
WALKWAY = (0.31, 0.43, 0.72, 1.08, 2.15)
STAIR = (0.54, 0.72, 1.08, 1.54, 2.69)
QUEUE = (0.83, 1.08, 1.54, 3.59, 5.38)


def level_of_service(frame: Frame) -> Ints:
    """0 for A, to 5 for F. Those who are not on their way are judged as a waiting crowd."""
    walkway, stair, queue = (np.searchsorted(s, frame.density) for s in (WALKWAY, STAIR, QUEUE))
    waiting = frame.activity < int(Activity.LEAVING)
    return np.select([frame.on_steps, waiting], [stair, queue], walkway).astype(np.int32)


@dataclass(frozen=True)
class Overlay:
    field: str  # of a frame, or "service"
    title: str
    top: float  # the value at the far end of the ramp
    labels: tuple[str, ...]  # three along a ramp, or one for each step

    @property
    def ramp(self) -> Bytes:
        steps = np.linspace(0, 255, len(self.labels)).astype(np.intp)
        return RAMP[steps] if self.field == "service" else RAMP

    def colours(self, frame: Frame) -> Bytes:
        values = level_of_service(frame) if self.field == "service" else getattr(frame, self.field)
        return np.asarray(RAMP[(np.clip(values / self.top, 0, 1) * 255).astype(np.intp)])


OVERLAYS = (
    Overlay("fear", "Fear", 1.0, ("calm", "afraid", "terrified")),
    Overlay("speed", "Speed", 3.0, ("still", "1.5 m/s", "3 m/s")),
    Overlay("density", "Density", 6.0, ("alone", "3 per m²", "6 per m²")),
    Overlay("load", "Load on the body", 2000.0, ("none", "1,000 N", "2,000 N")),
    Overlay("service", "Level of service", 5.0, ("A free", "B", "C", "D", "E", "F jam")),
    Overlay("pressure", "Crowd pressure", 0.5, ("smooth", "0.25 /s²", "0.5 /s²")),
)
