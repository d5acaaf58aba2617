"""Time the exact F-N curve on synthetic zones: `python benchmarks/fn_curve.py`."""

import sys
import time

import numpy as np

from damrisk.records import Harm, People
from damrisk.risk import counts_compiled
from damrisk.risk.fn import scenario_fn

SCENARIO_TARGET_S = 2.0


def synthetic_people(zones: int, people: int, chances: np.ndarray, seed: int) -> People:
    """Zones of uneven size, each with its whole people and one who may be there."""
    sizes = np.random.default_rng(seed).lognormal(size=zones)
    whole, fraction = np.divmod(sizes * people / sizes.sum(), 1)
    count = np.concatenate([whole, np.ones(zones)]).astype(np.int64)
    return People(count, np.concatenate([chances, chances * fraction]))


def chances_by_case(zones: int) -> dict[str, np.ndarray]:
    random = np.random.default_rng(1)
    return {
        "shallow": np.full(zones, 2e-4),
        "mixed": 10 ** random.uniform(-4, 0, zones),
        "even odds": random.uniform(0.4, 0.6, zones),
        "near certain": random.uniform(0.9, 1, zones),
    }


def main() -> int:
    slowest = 0.0
    print("One scenario, day and night: 100,000 zones and a million people")
    for case, chances in chances_by_case(100_000).items():
        day, night = (synthetic_people(100_000, 10**6, chances, seed) for seed in (2, 3))
        mean = float(day.count @ day.chance)
        started = time.perf_counter()
        scenario_fn(Harm(day, night, mean, mean, mean, 0.0, chances), day_share=0.25)
        slowest = max(slowest, seconds := time.perf_counter() - started)
        print(f"  {case:<13}{mean:>9,.0f} deaths {seconds:6.2f} s")
    print("One Monte Carlo call: 20,000 groups and 30,000 people")
    for case, chances in chances_by_case(10_000).items():
        people = synthetic_people(10_000, 30_000, chances, seed=2)
        counts_compiled.deaths_among(people)
        started = time.perf_counter()
        for _ in range(200):
            counts_compiled.deaths_among(people)
        milliseconds = (time.perf_counter() - started) / 200 * 1000
        print(f"  {case:<13}{people.count @ people.chance:>9,.0f} deaths {milliseconds:6.2f} ms")
    return int(slowest > SCENARIO_TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
