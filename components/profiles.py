"""Kinds of people. Each pair is a range, drawn from uniformly."""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class Profile:
    speed: Range  # m/s
    headway: Range  # s
    run_factor: float = 2.2  # full-urge speed over walking speed
    # FDS+Evac's adult (Korhonen): half-breadth in m, and each circle's share of it.
    radius: Range = (0.22, 0.29)
    torso: float = 0.5882
    shoulder: float = 0.3725
    mass_per_area: float = 80 / 0.27**2  # kg/m² of radius: its 80 kg man has a radius of 0.27 m
    # ASCRIBE's Dam Square case sets all four to 0.5. Fear's bias is raised so that it can spread.
    expressiveness: Range = (0.3, 0.7)
    openness: Range = (0.3, 0.7)
    amplification: Range = (0.3, 0.7)
    bias: Range = (0.6, 0.9)


PROFILES = {
    "adult": Profile(speed=(0.95, 1.55), headway=(1.0, 1.3)),  # speed: FDS+Evac's adult
    "volunteer": Profile(speed=(1.3, 1.75), headway=(0.45, 0.6)),
}
