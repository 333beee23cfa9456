"""What toxic gases and heat do to a body, as Purser's fractional effective doses (FED).

The equations are those of FDS and ISO 13571. docs/fire.md gives them.
"""

import math

from components.arrays import Bools, Floats, Ints
from components.clock import MIND_DT
from components.parameters.health import DoseParameters
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.person import Persons
from components.resources.air import OXYGEN, Air, Grid, Reading
from components.resources.layout import Layout, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.air.smoke_visibility import cell_at
from systems.state_changes.death import DYING, die

HYPOXIA_THRESHOLD = 20.0  # per cent of oxygen below which the lack of it adds to the FED
UNBEARABLE_TIME = 90.0  # s: heat that gives an FED of 1 in this time is felt as 1


class FireDose(System):
    """Adds up each person's fractional effective doses (FED) of toxic gas and of heat."""

    reads = (Air, Layout)
    writes = (
        *DYING, Injuries.harm, Exposures.extinction, Exposures.heat_felt, Exposures.toxic,
        Exposures.heat,
    )  # fmt: skip

    def process(self, world: World) -> None:
        if (air := world.air) is not None:
            people, layout = world.people, world.layout
            _accumulate_doses(
                air.grid, air.readings, layout.walls, layout.opaque, people.persons, people.bodies,
                people.minds, people.injuries, people.exposures, world.whose_turn(),
                world.parameters.dose,
            )  # fmt: skip


@kernel
def toxic_fed_rate(co: float, co2: float, o2: float, hcn: float, nox: float) -> float:
    """Return the toxic FED per second, from ppm of CO, HCN and NOx, and per cent of CO2 and O2."""
    gases = 2.764e-5 * co**1.036 + nox / 1500 if co > 0 or nox > 0 else 0.0
    if hcn > 0:
        gases += max(math.exp(min(hcn - nox, 2000.0) / 43) / 220 - 0.0045, 0.0)
    hyperventilation = math.exp(0.1903 * co2 + 2.0004) / 7.1 if gases > 0 else 1.0
    hypoxia = 1 / math.exp(8.13 - 0.54 * (OXYGEN - o2)) if o2 < HYPOXIA_THRESHOLD else 0.0
    return float(gases * hyperventilation + hypoxia) / 60


@kernel
def heat_fed_rate(temperature: float, flux: float, p: DoseParameters) -> float:
    """Return the heat FED per second, from the air's temperature in °C and the flux in kW/m²."""
    convected = temperature**3.4 / 5e7 if temperature > p.tolerable_temperature else 0.0
    radiated = flux**1.33 / 10 if flux > p.tolerable_flux else 0.0
    return float(convected + radiated) / 60


@kernel
def _diluted_reading(readings: Floats, reading: int, c: int, share: float) -> float:
    """Return the value that lies a share of the way from clean air to a cell's reading."""
    clean = readings[reading, readings.shape[1] - 1]
    return float(clean + share * (readings[reading, c] - clean))


@kernel
def _accumulate_doses(
    grid: Grid,
    readings: Floats,
    walls: Walls,
    opaque: Bools,
    persons: Persons,
    bodies: Bodies,
    minds: Minds,
    injuries: Injuries,
    exposures: Exposures,
    rows: Ints,
    p: DoseParameters,
) -> None:
    """Add to each person's FEDs, and incapacitate or kill anyone who has passed their limit."""
    for i in rows:
        c = cell_at(
            grid, walls, opaque, bodies.layer[i], bodies.position[i, 0], bodies.position[i, 1]
        )
        share = readings[Reading.LOW_SHARE.value, c] if injuries.fallen[i] else 1.0
        exposures.extinction[i] = share * readings[Reading.EXTINCTION.value, c]
        exposures.toxic[i] += MIND_DT * toxic_fed_rate(
            share * readings[Reading.CO.value, c],
            share * readings[Reading.CO2.value, c],
            _diluted_reading(readings, Reading.O2.value, c, share),
            share * readings[Reading.HCN.value, c],
            share * readings[Reading.NOX.value, c],
        )
        temperature = _diluted_reading(readings, Reading.TEMPERATURE.value, c, share)
        heating = heat_fed_rate(temperature, readings[Reading.FLUX.value, c], p)
        exposures.heat[i] += MIND_DT * heating
        exposures.heat_felt[i] = heating * UNBEARABLE_TIME
        share_of_limit = max(exposures.toxic[i], exposures.heat[i]) / exposures.limit[i]
        if share_of_limit >= 1:
            injuries.harm[i] = Harm.SEVERE.value
        if share_of_limit >= p.fatal_dose:
            die(persons, bodies, minds, injuries, i)
