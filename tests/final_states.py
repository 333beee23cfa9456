"""Show that a change to the code changes no result, by comparing how every bundled level ends.

    python -m tests.final_states --save before.json     (in a checkout from before the change)
    python -m tests.final_states before.json [LEVEL...]

Each takes about a quarter of an hour. Run both on one computer: processors round some functions
differently, and a crowd magnifies that.
"""

import argparse
import json
import sys
from pathlib import Path

import xxhash

from evacgame import Simulation

BUNDLED = Path(__file__).parents[1] / "levels" / "bundled"
ARRAYS = ("id", "outcome", "exit", "floor", "position", "velocity", "started_s", "left_s", "fear")


def final_state(name):
    """`people` digests public arrays, so it stays the same when columns are renamed or moved."""
    with Simulation(name, seed=1) as simulation:
        simulation.run()
        people = simulation.people()
        listed = json.dumps([people[array].tolist() for array in ARRAYS])
        return {
            "seconds": simulation.time,
            "escaped": simulation.summary()["escaped"],
            "people": xxhash.xxh3_64_hexdigest(listed.encode()),
            "state_hash": simulation.state_hash(),
        }


def save(path, names):
    names = names or sorted(level.stem for level in BUNDLED.glob("*.toml"))
    path.write_text(json.dumps({name: final_state(name) for name in names}, indent=1))


def compare(path, names):
    """Return whether any level ends differently. The hash alone may differ between versions."""
    recorded, differences = json.loads(path.read_bytes()), 0
    for name in names or recorded:
        now = final_state(name)
        changed = [key for key in now if now[key] != recorded[name][key]]
        print(f"{name}: " + (f"differs in {', '.join(changed)}" if changed else "same"), flush=True)
        differences += changed not in ([], ["state_hash"])
    return bool(differences)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--save", action="store_true")
    parser.add_argument("file", type=Path)
    parser.add_argument("levels", nargs="*")
    options = parser.parse_args()
    sys.exit((save if options.save else compare)(options.file, options.levels))
