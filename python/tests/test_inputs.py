"""What the three functions take, and what they refuse."""

import datetime
import fractions
import math

import numpy as np
import pandas as pd
import pytest

import freeknot

X = np.arange(21)
Y = np.abs(X - 8) + (-1) ** (X * (X + 1) // 2) + 1


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda values: values.astype(np.uint8),
        lambda values: values.astype(">f4"),
        lambda values: values.astype(np.float16),
        lambda values: values.astype(np.longdouble),
        lambda values: values[::-1],
        lambda values: np.repeat(values.astype(float), 3)[::3],
        lambda values: values.reshape(-1, 1),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: [fractions.Fraction(int(value)) for value in values],
    ],
)
def test_every_kind_of_column_is_the_same_table(convert):
    assert freeknot.fit(convert(X), convert(Y), 1).to_dict() == freeknot.fit(X * 1.0, Y * 1.0, 1).to_dict()


@pytest.mark.parametrize(
    ("y", "options"),
    [
        ([*Y[:-1], None], {}),
        ([*Y[:-1], math.nan], {}),
        (pd.Series([*Y[:-1], pd.NA], dtype="Int64"), {}),
        (np.ma.masked_array(Y, X == 20), {}),
        ([*Y[:-1], -99.99], {"missing": -99.99}),
    ],
)
def test_a_missing_value_skips_its_row_with_a_warning(y, options):
    with pytest.warns(freeknot.FitWarning, match="missing value: 1") as caught:
        result = freeknot.fit(X, y, 1, **options)
    assert caught[0].filename == __file__
    assert np.array_equal(result.y, freeknot.fit(X[:-1], Y[:-1], 1).y)


@pytest.mark.filterwarnings("error::freeknot.FitWarning")
def test_dates_are_days_since_1970():
    days = pd.date_range("2024-01-01", periods=21, tz="UTC")
    expected = freeknot.fit(X + 19723, Y, fixed=[19731])
    tokyo, naive = pd.Series(days.tz_convert("Asia/Tokyo")), days.tz_localize(None)
    for x in [days, tokyo, days.date, naive.to_period("D"), tokyo.astype(str), list(naive.strftime("%Y-%m-%d"))]:
        result = freeknot.fit(x, Y, fixed=[datetime.date(2024, 1, 9)])
        assert np.array_equal(result.x, expected.x) and np.array_equal(result(x), expected(X + 19723))
        assert result.knot_dates == [np.datetime64("2024-01-09")] and "2024-01-09" in str(result)
    with pytest.warns(freeknot.FitWarning, match="missing"):
        assert freeknot.fit(pd.Series(days).where(X > 0), Y, 1).x[0] == 19724


def test_text_is_a_date_only_in_iso_form():
    for wrong in ["01/02/2024", "20240102", "2024-13-01"]:
        with pytest.raises(ValueError, match=f"entry 1 of x .* '{wrong}'"):
            freeknot.fit(["2024-01-01", wrong], [1, 2], 0)
    with pytest.raises(ValueError, match=r"no column 'T'; it has \['t', 'v'\]"):
        freeknot.fit(data=pd.DataFrame({"t": X, "v": Y}), x="T", y="v")


def test_a_frames_rows_are_chosen_by_name():
    frame = pd.DataFrame({"t": [*X, *X], "v": [*Y, *-Y], "site": ["a"] * 21 + ["b"] * 21})
    assert np.array_equal(freeknot.fit("t", "v", 1, data=frame, where={"site": "b"}).y, freeknot.fit(X, -Y, 1).y)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: freeknot.fit(X, Y[1:]), "20"),
        (lambda: freeknot.fit([], []), "no row"),
        (lambda: freeknot.fit(X), "both x and y"),
        (lambda: freeknot.fit(X, Y * 1j), "complex"),
        (lambda: freeknot.fit(X, ["a"] * 21), "no real number"),
        (lambda: freeknot.fit(X, [*Y[1:], math.inf]), "finite"),
        (lambda: freeknot.fit(np.ones((21, 2)), Y), "one column"),
        (lambda: freeknot.fit(X, Y, -1), "knots must be"),
        (lambda: freeknot.fit(X, Y, 1.5), "knots must be"),
        (lambda: freeknot.fit(X, Y, 1, tol=1), "knots cannot be combined with tol"),
        (lambda: freeknot.fit(X, Y, 1, increasing=True, slope=(None, -1)), "increasing"),
        (lambda: freeknot.fit(X, Y, 1, sheet="a"), "for a file"),
        (lambda: freeknot.fit("t", "v", data={"t": X}), "no column 'v'"),
        (lambda: freeknot.approximate("x^2"), "how many knots"),
        (lambda: freeknot.approximate("x^2", (0, 1, 2), 1), "two numbers"),
        (lambda: freeknot.approximate("x^2", (0, math.inf), 1), "finite"),
        (lambda: freeknot.approximate("x^2", knots=1, norm="l1"), "l2, max"),
        (lambda: freeknot.approximate("sine(x)", knots=1), "sine"),
        (lambda: freeknot.approximate(lambda x: None, knots=1), "one real number"),
        (lambda: freeknot.solve(knots=1), "either f or exact"),
        (lambda: freeknot.solve(1, a=-1, knots=1), "positive|above"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()
