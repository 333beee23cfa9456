"""What people can be coloured by."""

from dataclasses import dataclass

import numpy as np

from components.columns import Bytes
from components.frame import Frame

# Lightness rises all the way from blue to yellow, so the order holds for colour-blind eyes.
_STOPS = np.array([(44, 72, 158), (122, 70, 168), (200, 72, 128), (244, 124, 60), (255, 208, 52)])
RAMP: Bytes = np.column_stack(
    [np.interp(np.linspace(0, 4, 256), range(5), channel) for channel in _STOPS.T]
).astype(np.uint8)


@dataclass(frozen=True)
class Overlay:
    field: str  # of a frame
    title: str
    top: float  # the value at the far end of the ramp
    labels: tuple[str, str, str]

    def colours(self, frame: Frame) -> Bytes:
        share = np.clip(getattr(frame, self.field) / self.top, 0, 1)
        return np.asarray(RAMP[(share * 255).astype(np.intp)])


OVERLAYS = (
    Overlay("fear", "Fear", 1.0, ("calm", "afraid", "terrified")),
    Overlay("speed", "Speed", 3.0, ("still", "1.5 m/s", "3 m/s")),
    Overlay("density", "Density", 6.0, ("alone", "3 per m²", "6 per m²")),
    Overlay("load", "Load on the body", 2000.0, ("none", "1,000 N", "2,000 N")),
)
