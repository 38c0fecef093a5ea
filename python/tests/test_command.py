"""Python and the command are one engine."""

import inspect
import json
import re

import numpy as np
import pandas as pd
import pytest

import freeknot

pytestmark = pytest.mark.filterwarnings("ignore::freeknot.FitWarning")


def keywords(args):
    """The keywords for a command's options."""
    options, args = {}, iter(args)
    for arg in args:
        name, _, value = ("--knots=" + next(args) if arg == "-n" else arg).removeprefix("--").partition("=")
        convert = {
            "knots": int,
            "iterations": int,
            "min-rows": int,
            "max-error": float,
            "tol": float,
            "start": lambda text: [float(knot) for knot in text.split(",")],
            "slope": lambda text: [float(bound) if bound else None for bound in text.split(",")],
        }.get(name, (lambda text: text.split(",")) if name in ("on", "fixed", "through") else str)
        options[name.replace("-", "_")] = convert(value) if value else True
    return options


@pytest.mark.parametrize("name", ["optima", "iterates", "corridors", "integers"])
def test_the_reference_problems_give_the_same_bits(name, root, command):
    for row in json.loads((root / f"tests/reference/{name}.json").read_text()):
        args = row["args"]
        if args[0] == "fit":
            result = freeknot.approximate(args[1], **keywords(args[2:]))
        else:
            result = freeknot.solve(**keywords(args[1:]))
        assert result.to_dict() == command.json(*args), args


@pytest.mark.parametrize(
    "args",
    [
        "",
        "-n 2 --left=0 --fixed=50",
        "--tol=0.6 --on=10,90",
        "--max-error=2 --side=above",
        "-n 3 --increasing --min-rows=5",
        "-n 2 --convex --slope=,1.5 --through=50,10 --min-width=8",
    ],
)
def test_tables_give_the_same_bits(args, rows, command, tmp_path):
    path = tmp_path / "rows.csv"
    pd.DataFrame({"x": rows[0], "y": rows[1]}).to_csv(path, index=False)
    expected = command.json("fit", "--data", path, *args.split())
    assert freeknot.fit(data=path, **keywords(args.split())).to_dict() == expected
    from_arrays = freeknot.fit(*rows, **keywords(args.split())).to_dict()
    assert from_arrays | {"problem": None} == expected | {"problem": None}


def test_dates_give_the_same_bits(rows, command, tmp_path):
    frame = pd.DataFrame({"x": pd.date_range("2024-03-01", periods=101, freq="437s", tz="UTC"), "y": rows[1]})
    frame.to_csv(tmp_path / "rows.csv", index=False)
    expected = command.json("fit", "--data", tmp_path / "rows.csv", "-n", 2)
    assert freeknot.fit(data=frame, knots=2).x.tolist() == expected["x"]


def test_each_opens_the_files_of_the_other(command, root, tmp_path):
    path, result = tmp_path / "result.json", freeknot.approximate("ln(x)", on=(1, 32), max_error=0.01)
    assert command("fit", "ln(x)", "--on=1,32", "--max-error=0.01", "-o", path) == f"{result}\n"
    assert freeknot.load(path).to_dict() == result.to_dict()
    result.save(path)
    assert float(command("eval", path, 2.5)) == result(2.5)
    for format in ["csv", "c", "rust"]:
        assert result.export(format) == command("export", path, "--as", format)
    files = list(root.glob("tests/format-*/*.json"))
    assert files
    for file in files:
        assert np.array_equal(freeknot.load(file).y, json.loads(file.read_text())["y"])


@pytest.mark.skipif(not freeknot.CAN_CERTIFY, reason="needs the feature mpfr")
def test_certificates_are_the_commands(command, tmp_path):
    path, mesh = tmp_path / "result.json", freeknot.approximate("x^3", knots=2)
    mesh.save(path)
    assert mesh.certify() == command.json("certify", path)
    assert mesh.certify(global_=True) == command.json("certify", path, "--global")
    table = freeknot.approximate("ln(x)", on=(1, 32), max_error=0.01).certify()
    assert table.verdict == "proved" and table.fewest_knots


def test_an_equations_certificate_encloses_its_errors():
    # For -u'' = 1 on four even cells, the errors are h/sqrt(12) and h^2/8.
    certificate = freeknot.solve(f="1", knots=3).certify()
    for bounds, exact in [(certificate.error, 0.25 / 12**0.5), (certificate.max_error, 0.25**2 / 8)]:
        assert float(bounds[0]) <= exact <= float(bounds[1])
    assert "true solution" in repr(certificate)


@pytest.mark.parametrize(
    ("name", "functions"), [("fit", [freeknot.fit, freeknot.approximate]), ("solve", [freeknot.solve])]
)
def test_every_option_is_a_keyword(name, functions, command):
    options = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(name, "--help"), re.MULTILINE))
    are_methods = {"json", "output", "plot", "log-x", "log-y", "help"}
    known = {keyword.replace("_", "-") for function in functions for keyword in inspect.signature(function).parameters}
    assert options - known == are_methods
