"""Smoke from a Fire Dynamics Simulator (FDS) calculation, in place of the built-in model."""

import numpy as np

from components.arrays import Floats
from components.building.fire import Slices
from components.resources.air import Air, Reading, clean_air


class SliceSampler:
    """A reader of one floor's FDS slices (horizontal planes of results).

    It gives each cell of the smoke model's grid the mean of the samples in that cell.
    """

    def __init__(self, air: Air, slices: Slices) -> None:
        from scipy.sparse import csr_array

        grid, self._slices = air.grid, slices
        rows, columns = next(iter(slices.values.values())).shape[1:]
        cell = grid.cell[grid.start[slices.floor] : grid.start[slices.floor + 1]]
        pixel = np.flatnonzero(cell != grid.cell[0])
        place = np.column_stack(np.divmod(pixel, grid.shape[slices.floor, 0])[::-1]) + 0.5
        place = (grid.origin[slices.floor] + place * grid.pixel - slices.origin) / slices.spacing
        x, y = np.clip(np.rint(place), 0, (columns - 1, rows - 1)).astype(int).T
        self._cells, which, counts = np.unique(cell[pixel], return_inverse=True, return_counts=True)
        shape = (len(self._cells), rows * columns)
        self._mean = csr_array((1 / counts[which], (which, y * columns + x)), shape)
        self._at, self._ends = -1, np.empty((2, 0, 0))

    def read(self, air: Air, time: float) -> None:
        """Set the floor's smoke, heat and gases for a time, interpolating between FDS frames."""
        times = self._slices.times
        at = int(np.clip(np.searchsorted(times, time) - 1, 0, len(times) - 2))
        if at != self._at:
            self._at, self._ends = at, np.array([self._frame(at), self._frame(at + 1)])
        share = min(max((time - times[at]) / (times[at + 1] - times[at]), 0.0), 1.0)
        now = self._ends[0] + share * (self._ends[1] - self._ends[0])
        now[Reading.FLUX] = now[Reading.FLAME_FLUX] = air.readings[Reading.FLAME_FLUX, self._cells]
        # Nothing is known of other heights, so the smoke is taken to fill them all.
        now[Reading.LAYER_EXTINCTION] = now[Reading.EXTINCTION]
        now[Reading.LAYER_TEMPERATURE] = now[Reading.TEMPERATURE]
        now[Reading.DEPTH] = air.cells.height[self._cells]
        air.readings[:, self._cells] = now

    def _frame(self, at: int) -> Floats:
        """Return the smoke, heat and gases in each of the floor's cells in one FDS frame."""
        readings = clean_air(len(self._cells))
        for reading, values in self._slices.values.items():
            readings[reading] = self._mean @ values[at].ravel().astype(float)
        return readings
