"""Runs many random buildings, and lists each in which someone was stuck or stalled.

python -m tests.random_buildings [FIRST [LAST]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from evacgame import Simulation
from evacgame.validation.random_levels.buildings import random_building
from evacgame.validation.random_levels.cases import measure_building


def run(number):
    with Simulation(random_building(number)) as simulation:
        return measure_building(simulation)


def main(first=1, last=1000):
    numbers, failed, stalled = range(first, last + 1), 0, 0
    with ProcessPoolExecutor() as pool:
        for number, outcome in zip(numbers, pool.map(run, numbers), strict=True):
            failed, stalled = failed + bool(outcome.stuck), stalled + bool(outcome.stalls)
            if outcome.stuck or outcome.stalls:
                print(f"Building {number}: {outcome}", flush=True)
    print(f"Of {len(numbers):,} buildings, {failed} had someone stuck and {stalled} had a stall.")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
