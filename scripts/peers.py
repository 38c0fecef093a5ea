#!/usr/bin/env python3
"""Runs freeknot and its peers on the same problems, and prints a table of errors and times.

Needs `pip install pwlf scipy numpy` and `cargo build --release`. Every error is measured here, by
one quadrature, from the nodes and values that a method returns.
"""

import argparse
import json
import multiprocessing
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pwlf
from numpy.typing import NDArray
from scipy.linalg import solveh_banded
from scipy.optimize import minimize

Array = NDArray[np.float64]
Result = tuple[Array, Array, float]  # nodes, values, seconds

COMMAND = Path(__file__).resolve().parent.parent / "target/release/freeknot"
SAMPLES = 1001
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Case:
    """Minimise the integral of a e'^2 + e^2 for e = v - u. Where a > 0, the ends are pinned."""

    name: str
    args: list[str]
    knots: int
    u: Callable[[Array], Array]
    panels: Array  # between these points, eight Gauss nodes resolve u
    a: float = 0.0
    slope: Callable[[Array], Array] = np.zeros_like


def layers(x: Array) -> Array:
    return np.tanh(1000 * (x * x - 0.25)) - np.tanh(750)


def layers_slope(x: Array) -> Array:
    return 2000 * x * (1 - np.tanh(1000 * (x * x - 0.25)) ** 2)


def cases() -> list[Case]:
    even, near = np.linspace(-1, 1, 41), np.linspace(0.48, 0.52, 81)
    runge = partial(Case, "Runge", ["fit", "1/(1+25*x^2)", "--on=-1,1"], u=lambda x: 1 / (1 + 25 * x * x), panels=even)
    paper = ["solve", "--a=1e-6", "--r=1", "--exact=tanh(1000*(x^2-1/4))-tanh(750)", "--on=-1,1"]
    return [
        runge(5),
        runge(20),
        Case("sin 20x²", ["fit", "sin(20*x^2)"], 5, lambda x: np.sin(20 * x * x), (even + 1) / 2),
        Case("√x", ["fit", "sqrt(x)"], 15, np.sqrt, np.r_[0, 2.0 ** np.arange(-40, 1)]),
        Case("the paper's", paper, 16, layers, np.r_[-1, -near[::-1], near, 1], 1e-6, layers_slope),
    ]


class Mesh:
    """Gauss points on every intersection of a cell and a panel."""

    def __init__(self, case: Case, x: Array) -> None:
        cuts = np.union1d(x, case.panels)
        half = np.diff(cuts)[:, None] / 2
        points = (cuts[:-1, None] + half * (1 + NODES)).ravel()
        self.case, self.x, self.widths = case, x, np.maximum(np.diff(x), 1e-300)
        self.weights = (half * WEIGHTS).ravel()
        self.cell = np.clip(np.searchsorted(x, points, side="right") - 1, 0, len(x) - 2)
        self.hat = (points - x[self.cell]) / self.widths[self.cell]
        self.u, self.u_slope = case.u(points), case.slope(points)

    def by_cell(self, integrand: Array) -> Array:
        return np.bincount(self.cell, self.weights * integrand, len(self.widths))

    def defects(self, y: Array) -> tuple[float, Array, Array]:
        """The squared error, and half its derivative by each cell's left and right value."""
        error = y[self.cell] + self.hat * np.diff(y)[self.cell] - self.u
        tilt = (np.diff(y) / self.widths)[self.cell] - self.u_slope
        flux = self.case.a * self.by_cell(tilt) / self.widths
        squared = float(self.weights @ (error**2 + self.case.a * tilt**2))
        return squared, self.by_cell(error * (1 - self.hat)) - flux, self.by_cell(error * self.hat) + flux

    def best_values(self) -> Array:
        y = self.case.u(self.x)
        _, left, right = self.defects(y)
        own, shared = self.widths / 3 + self.case.a / self.widths, self.widths / 6 - self.case.a / self.widths
        free = slice(1, -1) if self.case.a > 0 else slice(None)
        band = np.array([np.r_[0, shared], np.r_[own, 0] + np.r_[0, own]])
        y[free] -= solveh_banded(band[:, free], (np.r_[left, 0] + np.r_[0, right])[free])
        return y


def lbfgsb(case: Case) -> Result:
    """From the even mesh, in the logarithms of the widths, with the values solved for exactly."""
    start, length = case.panels[0], case.panels[-1] - case.panels[0]

    def nodes(logs: Array) -> Array:
        sums = np.r_[0, np.cumsum(np.exp(logs))]
        return start + length * sums / sums[-1]

    def energy(logs: Array) -> tuple[float, Array]:
        mesh = Mesh(case, nodes(logs))
        y = mesh.best_values()
        squared, left, right = mesh.defects(y)
        slopes, exact = np.diff(y) / mesh.widths, case.slope(mesh.x[1:-1])
        by_knot = -2 * (slopes[:-1] * right[:-1] + slopes[1:] * left[1:])
        by_knot += case.a * ((slopes[:-1] - exact) ** 2 - (slopes[1:] - exact) ** 2)
        by_width = np.r_[np.cumsum(by_knot[::-1])[::-1], 0] - by_knot @ (mesh.x[1:-1] - start) / length
        return float(np.log(squared)), by_width * mesh.widths / squared

    began = time.perf_counter()
    cells = case.knots + 1
    x = nodes(minimize(energy, np.zeros(cells), jac=True, method="L-BFGS-B", bounds=[(-12, 12)] * cells).x)
    return x, Mesh(case, x).best_values(), time.perf_counter() - began


def with_pwlf(method: str, case: Case) -> Result | None:
    if case.a > 0:
        return None
    x = np.linspace(case.panels[0], case.panels[-1], SAMPLES)
    model = pwlf.PiecewiseLinFit(x, case.u(x), seed=1)
    began = time.perf_counter()
    nodes = getattr(model, method)(case.knots + 1)
    return nodes, model.predict(nodes), time.perf_counter() - began


def with_freeknot(options: list[str], case: Case) -> Result:
    """The median of 21 whole processes."""
    line = [str(COMMAND), *case.args, "-n", str(case.knots), "--json", *options]
    times: list[float] = []
    for _ in range(21):
        began = time.perf_counter()
        printed = subprocess.run(line, capture_output=True, check=True).stdout
        times.append(time.perf_counter() - began)
    result = json.loads(printed)
    return np.array(result["x"]), np.array(result["y"]), statistics.median(times)


METHODS: dict[str, Callable[[Case], Result | None]] = {
    "freeknot": partial(with_freeknot, []),
    "L-BFGS-B": lbfgsb,
    "pwlf `fitfast`": partial(with_pwlf, "fitfast"),
    "pwlf `fit`": partial(with_pwlf, "fit"),
    **{f"`{name}`": partial(with_freeknot, ["--method", name]) for name in ("nl-gs", "l-gs", "jacobi")},
    "uniform mesh": partial(with_freeknot, ["--start=uniform", "--iterations=0"]),
}


def entry(method: str, index: int) -> str:
    case = cases()[index]
    result = METHODS[method](case)
    if result is None:
        return "not for equations"
    x, y, seconds = result
    shown = f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.{int(seconds < 0.01)}f} ms"
    return f"{Mesh(case, x).defects(y)[0] ** 0.5:.3e}, {shown}"


def entry_within(limit: float, method: str, index: int) -> str:
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(entry, (method, index)).get(limit)
        except multiprocessing.TimeoutError:
            return f"over {limit:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=40, help="seconds for each entry")
    limit: float = parser.parse_args().limit
    print("| |", " | ".join(f"{case.name}, n = {case.knots}" for case in cases()), "|")
    print("|---" * (len(cases()) + 1) + "|")
    for method in METHODS:
        print(f"| {method} |", " | ".join(entry_within(limit, method, i) for i in range(len(cases()))), "|", flush=True)


if __name__ == "__main__":
    main()
