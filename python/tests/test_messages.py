"""Messages name keywords, not the command's flags."""

import inspect
import pickle
import re

import numpy as np
import pytest

import freeknot
from freeknot import _native
from freeknot.sklearn import FreeKnotRegressor

FLAG = re.compile(r"(^|[ (])(--[a-z]|-n\b)")
X = np.arange(11.0)
Y = np.where(X < 5, 2 * X, 15 - X)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"increasing": True, "decreasing": True}, "increasing contradicts decreasing"),
        ({"knots": 3, "min_rows": 4}, "with min_rows there is room"),
        ({"knots": 0, "min_width": 20}, "min_width asks for more"),
        ({"min_width": -1}, "min_width must not be negative"),
        ({"through": (20, 1)}, "widen that with on"),
        ({"through": ("x", 1)}, "a number of through"),
        ({"left": 0, "through": (5, -1), "increasing": True}, "left with through needs"),
        ({"convex": True, "max_error": 1}, "convex is for least squares"),
        ({"side": "above", "knots": 1}, "(norm='max' or max_error)"),
        ({"norm": "l2", "max_error": 1}, "max_error cannot be combined with norm='l2'"),
        ({"min_rows": 3, "start": [0.5], "iterations": 0}, "cannot keep min_rows, and iterations=0"),
    ],
)
def test_a_refusal_names_keywords(options, words):
    with pytest.raises(ValueError, match=re.escape(words)) as refusal:
        freeknot.fit(X, Y, **options)
    assert not FLAG.search(str(refusal.value))


def test_a_formula_in_a_refusal_stays_as_typed():
    with pytest.raises(ValueError, match=re.escape("\n  1 --slope")):
        freeknot.fit(X, Y, through=("1 --slope", 1))


def test_an_export_names_keywords():
    table = freeknot.approximate("x^2", on=(0, 20), max_error=60, integer=True, left=0)
    with pytest.raises(ValueError, match="an integer result exports as integers, so it cannot be combined with type"):
        table.export("c", type="float")


@pytest.mark.parametrize(
    ("x", "y", "options", "words"),
    [
        (X, np.where(X == 3, -99.99, Y), {"knots": 1}, "missing=-99.99"),
        (np.arange(30.0), np.sin(np.arange(30.0) ** 2), {"tol": 0.1}, "knots='auto' finds"),
        ([0, 0.1, 0.2, 9.8, 9.9, 10], [0, 1, 2, 2, 1, 0], {"knots": 1}, "slope=[-0.42, 0.42], keep more rows"),
    ],
)
def test_a_note_names_keywords_in_warnings_summaries_and_copies(x, y, options, words):
    with pytest.warns(freeknot.FitWarning) as caught:
        result = freeknot.fit(x, y, **options)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.notes == result.notes
    for text in (" ".join(str(warning.message) for warning in caught), " ".join(result.notes), str(result), str(copy)):
        assert words in text
        assert not FLAG.search(text)


def test_each_declared_option_is_a_keyword():
    assert set(_native.OPTION_KINDS) <= set(inspect.signature(freeknot.fit).parameters)
    assert set(_native.OPTION_KINDS) - set(FreeKnotRegressor().get_params()) == {"integer"}
