#!/usr/bin/env python3
"""Compares the estimates of the example `bayes` with pyAgrum's exact inference, on random queries and evidence.

The evidence covers 1 to 50 percent of the variables. Its values are sampled from the network, so it is possible.
"""

import argparse
import random
import statistics
import subprocess
import time
from typing import Any

import pyagrum

from common import print_header, print_row


def sample(network: Any, rng: random.Random) -> dict[str, str]:
    values: dict[str, str] = {}
    for node in network.topologicalOrder():
        variable = network.variable(node)
        parents = [network.variable(parent).name() for parent in network.parents(node)]
        weights = network.cpt(node).extract({name: values[name] for name in parents}).tolist()
        values[variable.name()] = rng.choices(variable.labels(), weights)[0]
    return values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", help="a BIF file")
    parser.add_argument("k", help="assignments on each side, or 'exact'")
    parser.add_argument("--queries", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=int, default=60, help="seconds for each query")
    parser.add_argument("--example", default="target/release/examples/bayes")
    options = parser.parse_args()
    network, rng = pyagrum.loadBN(options.network), random.Random(options.seed)

    distances, times = [], []
    for _ in range(options.queries):
        values = sample(network, rng)
        query, *observed = rng.sample(sorted(values), 1 + max(1, round(len(values) * rng.uniform(0.01, 0.5))))
        inference = pyagrum.LazyPropagation(network)
        inference.setEvidence({name: values[name] for name in observed})
        exact = inference.posterior(query).tolist()[0]
        facts = [f"{query}={network.variable(query).labels()[0]}", *(f"{name}={values[name]}" for name in observed)]
        command, start = [options.example, options.network, options.k, *facts], time.perf_counter()
        try:
            estimate = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=options.limit).stdout
        except subprocess.TimeoutExpired:
            continue
        times.append(time.perf_counter() - start)
        distances.append(abs(float(estimate) - exact))
    print_header("Answered", "Mean distance", "Largest", "Median seconds", "Most seconds")
    figures = (statistics.mean(distances), max(distances), statistics.median(times), max(times))
    print_row([f"{len(distances)} of {options.queries}", *(f"{figure:.3f}" for figure in figures)])


if __name__ == "__main__":
    main()
