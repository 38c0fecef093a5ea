"""Approximating a function, and solving an equation."""

from collections.abc import Iterable, Sequence

from . import _native, _notes
from ._options import Function, Idle, Method, Norm, Number, Side, Spacing, Start, prepared
from ._result import Result


def approximate(
    target: Function,
    on: Sequence[Number] | None = None,
    knots: int | None = None,
    *,
    tol: float | None = None,
    max_error: float | None = None,
    norm: Norm | None = None,
    relative: bool = False,
    side: Side | None = None,
    integer: bool = False,
    spacing: Spacing | None = None,
    weight: Function | None = None,
    left: Number | None = None,
    right: Number | None = None,
    penalty: Number | None = None,
    fixed: Iterable[Number] | None = None,
    method: Method = "newton",
    start: Start | None = None,
    iterations: int | None = None,
    seed: int = 0,
    damped: bool = False,
    idle: Idle = "redistribute",
    tau: Sequence[float] | None = None,
) -> Result:
    """Find the best broken line for a function.

    Parameters
    ----------
    target, weight
        A formula in x such as "ln(x)", or a callable, which gets arrays if it allows them. Only a result of
        formulas can be certified. The weight multiplies the squared error.
    on
        The interval, by default (0, 1). Its ends, like the pins and the fixed knots, may be formulas: "pi/2".
    knots, tol, max_error
        One of: the number of interior knots; the error to reach with just enough knots; the largest error to
        reach with the fewest.
    norm
        "l2" for the root of the integral of the squared error, or "max" for the largest error.
    relative
        Divide errors by the size of the target.
    side, integer, spacing
        With the largest error: stay "above" or "below" the target; use whole numbers only; use "even" cells.
    left, right, penalty, fixed
        The values at the ends, a penalty that imposes the right one, and knots that stay.
    method, start, iterations, seed
        "newton" or a block scheme; "auto", "uniform", a list of knots, or a result or its file; a limit on the
        iterations; the seed of the random choices.
    damped, idle, tau
        For a block scheme: shorten steps until the energy falls; what becomes of knots that contribute nothing;
        the three thresholds that find them.

    Raises
    ------
    ValueError
        If the input makes no sense. An exception in a callable comes out as itself.
    """
    options = prepared(dict(locals()))
    if target is None:
        raise ValueError("target must be a formula or a callable, not None")
    solution = _native.solve(options)
    _notes.warn(solution.warnings())
    return Result(solution, options["target"] if callable(target) else None)


def solve(
    f: Function | None = None,
    *,
    a: Function | None = None,
    r: Function | None = None,
    exact: Function | None = None,
    on: Sequence[Number] | None = None,
    knots: int | None = None,
    tol: float | None = None,
    left: Number | None = None,
    right: Number | None = None,
    left_flux: Number | None = None,
    right_flux: Number | None = None,
    penalty: Number | None = None,
    fixed: Iterable[Number] | None = None,
    method: Method = "newton",
    start: Start | None = None,
    iterations: int | None = None,
    seed: int = 0,
    damped: bool = False,
    idle: Idle = "redistribute",
    tau: Sequence[float] | None = None,
) -> Result:
    """Solve -(a u')' + r u = f on the best mesh.

    Parameters
    ----------
    f, a, r
        Formulas in x, numbers or callables. By default a is 1 and r is 0.
    exact
        In place of f, a formula for the solution. The errors are then true ones, and not estimates.
    left, right, left_flux, right_flux
        At each end, the value of u, by default 0, or else that of a u'.
    on, knots, tol, penalty, fixed, method, start, iterations, seed, damped, idle, tau
        See `approximate`. The error is the root of the integral of a e'^2 + r e^2.

    Raises
    ------
    ValueError
        If the input makes no sense. An exception in a callable comes out as itself.
    """
    solution = _native.solve(prepared(dict(locals())))
    _notes.warn(solution.warnings())
    return Result(solution)
