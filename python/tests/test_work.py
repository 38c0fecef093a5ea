"""Callables, Ctrl-C, threads and processes."""

import math
import multiprocessing
import os
import signal
import threading

import numpy as np
import pytest

import freeknot


@pytest.mark.parametrize(
    "square",
    [
        np.square,
        lambda x: math.pow(x, 2),
        lambda x: x * x if x > 0 else 0,
        lambda x: np.max(x) * x,
        lambda x: x[:] ** 2,
    ],
)
def test_a_parabola_gets_even_knots_however_it_is_called(square):
    # The search ends within 1e-12 of the least energy, which leaves the knots the root of that.
    assert freeknot.approximate(square, knots=3).knots == pytest.approx([0.25, 0.5, 0.75], abs=1e-5)


def test_a_callable_gets_arrays_on_the_callers_thread():
    calls = []

    def target(x):
        calls.append((np.size(x), threading.get_ident()))
        return np.exp(x)

    freeknot.approximate(target, knots=5)
    assert sum(size for size, _ in calls) > 10 * len(calls)
    assert {thread for _, thread in calls} == {threading.get_ident()}


def test_an_equation_takes_callables():
    mesh = freeknot.solve(lambda x: 4, a=lambda x: 2 + 0 * x, knots=3)
    # Linear elements are exact at the nodes here.
    assert mesh.y == pytest.approx(mesh.x * (1 - mesh.x), abs=1e-12)


@pytest.mark.parametrize("failure", [LookupError("no reading"), KeyboardInterrupt()])
def test_an_exception_comes_out_as_itself(failure):
    def target(x):
        if np.any(x > 0.9):
            raise failure
        return x

    with pytest.raises(type(failure)) as caught:
        freeknot.approximate(target, knots=2)
    assert caught.value is failure


@pytest.fixture
def ctrl_c():
    """A process that starts in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_run_that_would_not_end(ctrl_c):
    # The timer's thread can only run if the lock is released.
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        freeknot.approximate("sin(20*x^2)", knots=2000, method="jacobi", damped=True, iterations=10**5)
    assert len(freeknot.approximate("x^2", knots=1).knots) == 1


def knots_of(rows):
    return freeknot.fit(*rows, 2).knots


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_fit_too():
    x = np.linspace(0, 1, 300_000)
    rows = x, np.abs(x - 0.3) + np.abs(x - 0.7) + np.random.default_rng(0).normal(0, 0.1, len(x))
    expected = knots_of(rows)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(knots_of, [rows]).get(timeout=120), expected)
