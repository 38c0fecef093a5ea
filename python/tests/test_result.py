"""What a result offers."""

import pickle

import numpy as np
import pytest
import scipy.stats
from matplotlib.figure import Figure

import freeknot


def test_a_fit_finds_the_true_line_within_its_errors(rows):
    line = freeknot.fit(*rows)
    assert np.all(np.abs(line.knots - [30, 70]) < 4 * np.array(line.statistics.knot_errors))
    assert np.all(np.abs(line.slopes - [1, -1, 2]) < 4 * np.array(line.statistics["slope_errors"]))
    # Sums of a hundred squares agree to a hundred roundings.
    assert line.error == pytest.approx(np.sqrt(np.mean((line(rows[0]) - rows[1]) ** 2)), rel=1e-12)
    assert line.intercepts + line.slopes * line.x[1:] == pytest.approx(line.y[1:], rel=1e-12)


def test_values_agree_with_numpy_and_scipy(rows):
    line, points = freeknot.fit(*rows, 2), np.linspace(-20, 120, 6000)
    for x in [points, np.random.default_rng(0).permutation(points), points.reshape(3, -1).T]:
        # Values below 100 differ by a few roundings.
        assert line(x) == pytest.approx(line.to_scipy()(x), abs=1e-12)
        assert line(x, clamp=True) == pytest.approx(np.interp(x, line.x, line.y), abs=1e-12)
    assert line(points).tolist() == [line(x) for x in points] and points[0] == -20
    assert type(line(3)) is float and np.isnan(line(np.nan)) and line([]).shape == (0,)


def test_an_integer_result_rounds_half_up():
    table = freeknot.approximate("x/2", on=(0, 4), knots=0, norm="max", integer=True, left=0, right=2)
    assert table([-1, 0, 1, 2, 3, 9]).tolist() == [0, 0, 1, 1, 2, 2]
    with pytest.raises(ValueError, match="whole"):
        table(0.5)


def test_the_inverse_undoes_a_monotone_result(rows):
    table = freeknot.approximate("exp(x)", knots=3)
    assert table.inverse(table([0.1, 0.7])) == pytest.approx([0.1, 0.7], rel=1e-14)
    with pytest.raises(ValueError, match="monotone"):
        freeknot.fit(*rows, 2).inverse(0)


def test_a_pickle_keeps_everything(rows):
    for result in [freeknot.fit(*rows), freeknot.approximate(lambda x: x * x, knots=2), freeknot.solve(1, knots=2)]:
        copy = pickle.loads(pickle.dumps(result))
        assert copy.to_dict() == result.to_dict() and copy(0.3) == result(0.3)
    with pytest.raises(ValueError, match="read-only"):
        result.y[0] = 1


def test_a_notebook_shows_text_as_text():
    shown = freeknot.approximate("x^2", knots=1)
    assert shown._repr_html_() == f"<pre>{shown}</pre>"


def test_files_fail_with_the_usual_errors(tmp_path):
    with pytest.raises(FileNotFoundError):
        freeknot.approximate("x^2", knots=1).save(tmp_path / "absent/result.json")
    (tmp_path / "empty.json").write_text("{}")
    with pytest.raises(ValueError):
        freeknot.load(tmp_path / "empty.json")


def test_intervals_come_as_dates_too(rows):
    days = rows[0].astype(int).astype("datetime64[D]")
    dated = freeknot.fit(days, rows[1], 2, fixed=[30])
    fixed, free = dated.knot_interval_dates
    assert np.isnat(fixed).all() and freeknot.fit(*rows).knot_interval_dates is None
    assert (free - np.datetime64(0, "D")) / np.timedelta64(1, "D") == pytest.approx(dated.statistics.knot_intervals[1])
    with pytest.raises(ValueError, match="savefig"):
        dated.plot("fit.png")


def test_a_plot_shows_the_line_over_what_it_fits(rows):
    dated = freeknot.fit(rows[0].astype(int).astype("datetime64[D]"), rows[1], 2)
    for result, under, intervals in [
        (freeknot.fit(*rows, 2), "data", 2),
        (dated, "data", 2),
        (freeknot.approximate(np.exp, knots=2), "target", 0),
        (freeknot.solve(1, knots=2), "target", 0),
    ]:
        ax = result.plot(Figure().subplots(), color="red")
        assert [line.get_label() for line in ax.lines] == [under, "fit"] and len(ax.patches) == intervals
        assert np.array_equal(ax.lines[-1].get_ydata(), result.y)


def test_a_table_is_searched_exhaustively_and_proved(rows):
    line = freeknot.fit(*rows, knots=3)
    assert (line.search, line.jumps) == ("exhaustive", None)
    assert freeknot.fit(*rows, knots=3, start="uniform").search == "heuristic"
    if freeknot.CAN_CERTIFY:
        proof = line.certify(gap=1e-6)
        assert proof["global"].is_reached and float(proof.error[0]) == pytest.approx(line.error, rel=1e-12)


def test_jumps_have_a_place_and_a_size():
    x = np.arange(40.0)
    (jump,) = freeknot.fit(x, 2 * x - 7 * (x > 25), jumps=True).jumps
    assert jump.between == [25, 26] and jump.size == pytest.approx(-7, rel=1e-12)
    with pytest.raises(ValueError, match="jumps cannot be combined with convex"):
        freeknot.fit(x, x, jumps=True, convex=True)


@pytest.mark.filterwarnings("ignore::freeknot.FitWarning")
def test_a_band_surrounds_the_line_also_after_a_pickle(rows):
    line = freeknot.fit(*rows, knots=0)
    low, high = line.band(np.array([[np.mean(rows[0])]]))
    # At the mean x, the variance of a straight line is that of a mean.
    half = scipy.stats.t.ppf(0.975, len(rows[0]) - 2) * line.error / np.sqrt(len(rows[0]) - 2)
    assert low.shape == (1, 1) and (high - low).item() == pytest.approx(2 * half, rel=1e-9)
    assert pickle.loads(pickle.dumps(line)).band(3) == line.band(3)
    assert line.statistics.bend_p_value < 1e-6
    with pytest.raises(ValueError, match="least squares"):
        freeknot.approximate("x^2", knots=1).band(0.5)


@pytest.mark.parametrize("level", [["first", 3], "first,last", (1, "last")])
def test_level_segments_are_named_or_counted(level):
    x = np.arange(20.0)
    assert freeknot.fit(x, np.clip(x, 4.5, 12.5), knots=2, level=level).knots == pytest.approx([4.5, 12.5])
