#!/usr/bin/env python3
"""Fits the portfolio's weights to a census.

    picket bench census SUITE --slower-than 1 --csv census.csv
    scripts/fit-weights.py census.csv --limit 10 --cores 2

It replays the census: an engine with a tenth of a core needs ten times the time that it took alone.
The replay knows nothing of shared lemmas or of weights that change, so measure what it suggests.
"""

import argparse
import csv
import math
from collections import defaultdict
from pathlib import Path

# By model, the seconds of each engine that solves it.
Census = dict[str, dict[str, float]]
Weights = dict[str, float]

TOTAL_WEIGHT = 30.0
# No engine is dropped for losing on one sample of models.
LEAST_SHARE = 0.01
FACTORS = (0.25, 0.5, 0.8, 1.25, 2.0, 4.0)


def read_census(paths: list[Path]) -> tuple[Census, list[str]]:
    """The models that some engine solves, and all engines that ran."""
    census: Census = defaultdict(dict)
    engines: set[str] = set()
    for path in paths:
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                # In the portfolio every engine moves to what the later transforms make.
                engine = row["checker"].removesuffix("+later")
                if engine == "default":
                    continue
                engines.add(engine)
                if row["solved"] == "true":
                    times = census[f"{path}:{row['model']}"]
                    times[engine] = min(float(row["seconds"]), times.get(engine, math.inf))
    return census, sorted(engines)


def core_shares(weights: Weights, cores: int) -> Weights:
    """No engine can use more than one core, and what it leaves goes to the others.

    >>> core_shares({"ic3": 20, "bmc": 3, "kind": 1}, 2)
    {'ic3': 1.0, 'bmc': 0.75, 'kind': 0.25}
    """
    shares: Weights = {}
    free_cores, rest = float(cores), sum(weights.values())
    for engine in sorted(weights, key=lambda name: -weights[name]):
        shares[engine] = min(1.0, free_cores * weights[engine] / rest)
        free_cores -= shares[engine]
        rest -= weights[engine]
    return shares


def replay(census: Census, weights: Weights, cores: int) -> list[float]:
    shares = core_shares(weights, cores)
    return [min(time / shares[engine] for engine, time in times.items()) for times in census.values()]


def cost(times: list[float], limit: float) -> float:
    """PAR-2 without its jump at the limit, which a fit would exploit model by model."""
    return sum(2 * limit * time / (time + limit) for time in times) / len(times)


def fit(census: Census, engines: list[str], cores: int, limit: float) -> Weights:
    """Scales one weight at a time for as long as that lowers the cost.

    >>> census = {"a": {"ic3": 2.0}, "b": {"ic3": 2.0}, "c": {"bmc": 2.0}}
    >>> weights = fit(census, ["ai", "bmc", "ic3"], 1, 10.0)
    >>> weights["ic3"] > weights["bmc"] > 10 * weights["ai"] > 0
    True
    """

    def scaled(weights: Weights, engine: str, factor: float) -> Weights:
        changed = weights | {engine: weights[engine] * factor}
        total = sum(changed.values())
        return {name: TOTAL_WEIGHT * max(own / total, LEAST_SHARE) for name, own in changed.items()}

    def judge(weights: Weights) -> float:
        return cost(replay(census, weights, cores), limit)

    best = {engine: TOTAL_WEIGHT / len(engines) for engine in engines}
    while True:
        trial = min((scaled(best, engine, factor) for engine in engines for factor in FACTORS), key=judge)
        if judge(trial) > judge(best) - 1e-6:
            return best
        best = trial


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("csv", type=Path, nargs="+", help="written by `picket bench census --csv`")
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each model (default: 10)")
    parser.add_argument("--cores", type=int, default=2, help="cores of the portfolio (default: 2)")
    arguments = parser.parse_args()
    if arguments.cores < 1 or not arguments.limit > 0:
        parser.error("--cores and --limit must be positive")
    try:
        census, engines = read_census(arguments.csv)
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}")
    except (KeyError, ValueError, TypeError, AttributeError, csv.Error):
        parser.error(f"one of {', '.join(map(str, arguments.csv))} is not the CSV of a census")
    if not census:
        parser.error("no engine of the census solved a model")

    weights = fit(census, engines, arguments.cores, arguments.limit)
    solved = sum(time <= arguments.limit for time in replay(census, weights, arguments.cores))
    print(f"these weights solve {solved} of the {len(census)} models that some engine solves")
    for engine in sorted(engines, key=lambda name: -weights[name]):
        print(f"{engine:14}{weights[engine]:5.1f}")


if __name__ == "__main__":
    main()
