"""Inputs that NumPy or pandas would let pass for something else."""

import datetime

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

import freeknot
from freeknot.sklearn import FreeKnotRegressor

X = np.arange(11.0)
Y = np.where(X < 5, 2 * X, 15 - X)
DAYS = np.datetime64("2024-01-01") + np.arange(11)


def with_entry(value, index=3):
    return [value if row == index else y for row, y in enumerate(Y)]


def assert_skips_and_finds_the_knot(*arguments, **keywords):
    with pytest.warns(freeknot.FitWarning, match="skipped|missing"):
        assert freeknot.fit(*arguments, knots=1, **keywords).knots == pytest.approx([5])


@pytest.mark.parametrize(
    ("y", "missing"),
    [
        (np.array(with_entry(-99.99), dtype="f4"), -99.99),
        (np.array(with_entry(-99.99), dtype="f2"), -99.99),
        (np.array(with_entry(-99.99), dtype="f4").astype(float), -99.99),
        (pd.Series(with_entry(-99.99), dtype="Float32"), [-1, "-99.99"]),
        (with_entry(-99.99), np.float32(-99.99)),
        (with_entry("ND"), "ND"),
        (pd.Series(with_entry("ND")).astype(str), ["ND"]),
    ],
)
def test_a_code_for_no_reading_is_found_in_any_precision_and_as_text(y, missing):
    assert_skips_and_finds_the_knot(X, y, missing=missing)


def test_a_date_as_a_code_applies_to_dates_alone():
    days = DAYS.copy()
    days[3] = "1970-01-09"
    with pytest.warns(freeknot.FitWarning, match="missing value: 1"):
        assert freeknot.fit(days, Y, 1, missing=days[3]).knot_dates == [DAYS[5]]


def test_a_matrix_is_read_by_its_columns():
    matrix = np.c_[X + 1, Y, X * X]
    for data in (matrix, matrix.tolist(), tuple(matrix.T)):
        assert freeknot.fit(data=data, x=0, y=1, knots=1).knots == pytest.approx([6])
    with pytest.warns(freeknot.FitWarning, match="first axis"):
        assert freeknot.fit(data=matrix.T, x=0, y=1, knots=1).knots == pytest.approx([6])


def test_columns_with_different_indexes_get_a_warning():
    with pytest.warns(freeknot.FitWarning, match="paired by position"):
        freeknot.fit(pd.Series(X), pd.Series(Y)[::-1], 1)


@pytest.mark.filterwarnings("ignore::freeknot.FitWarning")
def test_points_may_be_a_mapping_or_a_frame():
    for through in ({2: 5, 8: 6}, pd.DataFrame([[2, 5], [8, 6]])):
        assert freeknot.fit(X, Y, 1, through=through)([2, 8]) == pytest.approx([5, 6])


@pytest.mark.parametrize(
    ("x", "keywords", "cause"),
    [
        (X + 1995, {"fixed": ["2005-06"]}, "is a date"),
        (X, {"start": [datetime.date(1970, 1, 5)]}, "start holds a date"),
        (DAYS, {"fixed": [np.timedelta64(19727, "D")]}, "fixed holds a duration"),
        (DAYS, {"on": [datetime.timedelta(0), DAYS[-1]]}, "on holds a duration"),
        (X, {"fixed": {3: 1}}, "not a mapping"),
        (X, {"fixed": b"5"}, "must be a number"),
        (X, {"through": {5, 3}}, "a set"),
        (X.astype("m8[M]"), {}, "no fixed number of days"),
        ([np.timedelta64(1, "ns"), *X[1:].astype(int)], {}, "mixes durations with numbers"),
    ],
)
def test_what_would_be_misread_is_refused(x, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        freeknot.fit(x, Y, **keywords)


def test_durations_count_days_and_are_no_dates():
    durations = list(X.astype("m8[D]").astype("m8[ns]"))
    durations[3] = None
    assert_skips_and_finds_the_knot(durations, Y)
    with pytest.raises(ValueError, match="duration"):
        freeknot.fit(DAYS, Y, 1)(np.timedelta64(3, "D"))


@pytest.mark.filterwarnings("ignore::freeknot.FitWarning")
def test_where_takes_lists_and_passes_over_missing_labels(tmp_path):
    groups = pd.array(["a", "b"] * 5 + ["a", "c", pd.NA], dtype="string")
    frame = pd.DataFrame({"x": [*X, 2, 3], "y": [*Y, 50, 50], "g": groups, "n": np.float32([0.1] * 11 + [1, 1])})
    frame.to_csv(tmp_path / "t.csv", index=False)
    for data in (frame, tmp_path / "t.csv"):
        for where in ({"g": ["a", "b"]}, {"n": 0.1}):
            assert freeknot.fit(data=data, x="x", y="y", where=where, knots=1).error < 1e-12


def test_the_regressor_keeps_a_mask():
    with pytest.warns(freeknot.FitWarning):
        model = FreeKnotRegressor(1).fit(X[:, None], np.ma.masked_equal(with_entry(-99), -99))
    assert model.knots_ == pytest.approx([5])
    assert model.predict(np.ma.masked_equal([[1.0], [-99]], -99)) == pytest.approx([2, np.nan], nan_ok=True)


def test_the_inverse_gives_dates():
    line = freeknot.fit(DAYS, 2 * X, 0)
    assert abs(line.inverse_dates(5) - np.datetime64("2024-01-03T12")) < np.timedelta64(1, "ms")
    with pytest.raises(ValueError, match="not fitted to dates"):
        freeknot.fit(X, 2 * X, 0).inverse_dates(5)


def test_a_plot_names_its_axes_and_lines():
    frame = pd.DataFrame({"day": DAYS, "cost in $ per $": Y + 0.1 * (-1) ** X})
    ax = freeknot.fit(data=frame, x="day", y="cost in $ per $", knots=1).plot(Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == tuple(frame) and not ax.yaxis.label.get_parse_math()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "data",
        "fit",
        "95 % interval of a knot",
        "95 % band",
    ]
    assert isinstance(ax.xaxis.get_major_formatter(), ConciseDateFormatter)
