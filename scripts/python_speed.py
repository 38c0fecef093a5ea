#!/usr/bin/env python3
"""Times the Python package beside pwlf and NumPy, and prints a table. Needs `pip install ./python pwlf`."""

import os
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pwlf
from numpy.typing import NDArray

import freeknot

Array = NDArray[np.float64]

SERIES, ROWS, KNOTS, POINTS = 240, 3000, 5, 10**7
PWLF_SERIES = 3


def seconds(task: Callable[[], object], repeats: int = 1) -> float:
    """The least time of so many runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def fit_all(x: Array, series: list[Array], threads: int) -> list[freeknot.Result]:
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda y: freeknot.fit(x, y, KNOTS), series))


def main() -> None:
    warnings.simplefilter("ignore", freeknot.FitWarning)
    random, x = np.random.default_rng(0), np.linspace(0, 1, ROWS)
    nodes = np.linspace(0, 1, KNOTS + 2)
    series = [np.interp(x, nodes, random.normal(size=KNOTS + 2)) + random.normal(0, 0.1, ROWS) for _ in range(SERIES)]
    print(f"RAYON_NUM_THREADS={os.environ.get('RAYON_NUM_THREADS', '')}\n\n| task | seconds |\n|---|---|")
    for threads in (1, 2):
        print(f"| {SERIES} series, {threads} Python threads | {seconds(partial(fit_all, x, series, threads)):.2f} |")
    models = [pwlf.PiecewiseLinFit(x, y, seed=0) for y in series[:PWLF_SERIES]]
    spent = sum(seconds(partial(model.fitfast, KNOTS + 1)) for model in models)
    print(f"| the same by pwlf's fitfast, scaled from {PWLF_SERIES} series | {spent * SERIES / PWLF_SERIES:.0f} |")

    line = freeknot.fit(x, series[0], KNOTS)
    ways = {"freeknot": line, "numpy.interp": partial(np.interp, xp=line.x, fp=line.y), "pwlf": models[0].predict}
    for order, points in {"sorted": np.linspace(0, 1, POINTS), "random": random.random(POINTS)}.items():
        for name, evaluate in ways.items():
            print(f"| {POINTS:,} {order} points, {name} | {seconds(partial(evaluate, points), 3):.3f} |")


if __name__ == "__main__":
    main()
