"""tools/plot, tools/regress and tools/compare."""

import subprocess
from argparse import Namespace
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
import yaml
from PIL import Image

import scenes
from khamsin_tools import compare, figures
from khamsin_tools.measures import at_zero_mach, dominant_frequency
from khamsin_tools.plot import make_parser
from khamsin_tools.regress import Comparison
from khamsin_tools.si_axes import number_in_si
from khamsin_tools.variables import colour_scale, variable
from support import KHAMSIN, MPIEXEC, ROOT, environment


def tool(name, *arguments):
    return subprocess.run(
        [ROOT / "tools" / name, *arguments], capture_output=True, text=True, env=environment()
    )


@pytest.fixture(scope="module")
def outputs(shared_run):
    return {
        "cylinder": shared_run(scenes.cylinder()),
        "channel": shared_run(scenes.channel()),
        "ends": shared_run(scenes.end_walls()),
        "rotor": shared_run(scenes.rotor()),
        "wheel": shared_run(scenes.wheel()),
    }


@pytest.mark.long
@pytest.mark.parametrize(
    ("scene", "arguments"),
    [
        ("cylinder", ["history"]),
        ("cylinder", ["field", "--variable", "T", "--particles"]),
        ("cylinder", ["particles"]),
        ("rotor", ["cut", "--x", "3.6"]),
        ("cylinder", ["wall"]),
        ("cylinder", ["maps"]),
        ("wheel", ["passage", "--variable", "p.hits", "--passages", "5"]),
        ("wheel", ["spanwise"]),
        ("ends", ["cut", "--x", "2"]),
        ("ends", ["surface", "--variable", "sand.eroded_mass_per_area", "--wall", "span.front"]),
        ("channel", ["profiles", "--reference", f"{ROOT}/cases/cylinder_impaction/pencil_code.txt:1:2:2"]),
    ],
)
def test_each_plot_draws_something(outputs, tmp_path, scene, arguments):
    result = tool("plot", arguments[0], outputs[scene].folder, *arguments[1:], "--to", tmp_path / "plot.png")
    assert result.returncode == 0, result.stderr
    assert (
        np.ptp(matplotlib.image.imread(tmp_path / "plot.png")[..., :3], axis=2).max() > 0.3
    )  # in colour, unlike the axes


def test_a_film_has_a_new_frame_for_each_snapshot(outputs, tmp_path):
    window = ["--window", "0", "6", "-1", "5"]
    result = tool(
        "plot", "film", outputs["rotor"].folder, "--particles", *window, "--to", tmp_path / "film.gif"
    )
    assert result.returncode == 0, result.stderr
    with Image.open(tmp_path / "film.gif") as film:  # which would have merged equal frames
        assert film.n_frames == 3


def uniform_stream_in_si(run):
    return run(
        {
            "reference": {"length": "20 mm", "pressure": "80 kPa", "temperature": "250 K"},
            "flow": {"reynolds": 100, "mach": 0.5, "initial": {"u": 0.6, "v": 0.8}},
            "blocks": [
                {"name": "b", "box": {"x": [0, 2], "y": [0, 1], "points": [16, 16], "periodic": ["x", "y"]}}
            ],
            "time": {"end": 0.01},
        }
    )


def test_a_field_of_total_pressure_is_numbered_in_si_units(run):
    output = uniform_stream_in_si(run)
    assert variable(output, "mach")["b"] == pytest.approx(0.5)
    options = make_parser().parse_args(["field", str(output.folder), "--variable", "p_total"])
    figure = figures.field(output, options)
    number_in_si(figure, figures.units_of(output, options))
    panel, bar = figure.axes
    assert (panel.get_xlabel(), bar.get_ylabel()) == ("x [mm]", "p_total [Pa]")
    assert panel.xaxis.get_major_formatter()(2) == "40"
    stored = variable(output, "p_total")["b"].mean()
    assert float(bar.yaxis.get_major_formatter()(stored)) == pytest.approx(80e3 * 1.05**3.5, rel=1e-5)
    (output.folder / "summary.json").unlink()  # as while it runs
    assert tool("plot", "field", output.folder, "--to", output.folder / "early.png").returncode == 0


def test_only_a_field_of_both_signs_is_centred_on_zero():
    options = make_parser().parse_args(["field", "output"])
    signed, _ = colour_scale(np.linspace(-1, 3, 1001), options)
    positive, _ = colour_scale(np.linspace(1, 3, 1001), options)
    assert signed(0) == 0.5 and positive(2) == pytest.approx(0.5)


@pytest.mark.parametrize("kind", ["history", "field"])
def test_plot_names_what_it_cannot_find(outputs, kind):
    result = tool("plot", kind, outputs["channel"].folder, "--variable", "drag")
    assert result.returncode == 2 and "drag (there are: " in result.stderr


@pytest.mark.long
def test_regress_reports_a_pass_with_a_launcher(tmp_path):
    result = tool(
        "regress",
        "quick",
        "taylor_green_tracers",
        "--khamsin",
        KHAMSIN,
        "--launcher",
        f"{MPIEXEC} -n 2",
        "--output",
        tmp_path,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    report = (tmp_path / "report.md").read_text()
    assert "stream_function_drift" in report and "| ok " in report
    assert (tmp_path / report.split("](")[1].split(")")[0]).exists()


@pytest.mark.long
@pytest.mark.extended
def test_regress_does_not_score_another_programs_output(tmp_path):
    def regress(program):
        return tool("regress", "quick", "taylor_green_tracers", "--khamsin", program, "--output", tmp_path)

    assert regress(KHAMSIN).returncode == 0
    assert (
        regress(KHAMSIN).returncode == 0
        and "nothing was run" in (tmp_path / "taylor_green_tracers.log").read_text()
    )
    wrong = tmp_path / "wrong"  # its stream takes the tracers off their streamlines
    wrong.write_text(f'#!/bin/sh\nexec {KHAMSIN} "$@" --set time.end=1 --set "flow.initial.u=1"\n')
    wrong.chmod(0o755)
    result = regress(wrong)
    assert result.returncode == 1 and "is from another program or case" in result.stdout
    assert "stream_function_drift" in result.stdout


def test_every_regression_run_is_compared_with_something():
    for file in ROOT.glob("cases/*/expected.yaml"):
        runs = yaml.safe_load(file.read_text())["runs"]
        for run in runs:
            assert "expect" in run or any(
                f"OUTPUT/{run['name']}" in str(other.get("set"))
                or other.get("extrapolate_with") == run["name"]
                for other in runs
            ), run["name"]


def test_regress_fails_on_a_run_that_fails(tmp_path):
    result = tool("regress", "quick", "taylor_green_tracers", "--khamsin", "/bin/false", "--output", tmp_path)
    assert result.returncode == 1 and "MISS" in result.stdout


@pytest.mark.parametrize(
    ("ours", "expected", "passes"),
    [
        (2.05, {"value": 2, "within": "3%"}, True),
        (1.93, {"value": 2, "within": "3%"}, False),
        (2.5, {"value": 2, "within": 0.4}, False),
        (0, {"above": 0}, False),
        (0.9, {"below": 1}, True),
        (1.1, {"above": 0, "below": 1}, False),
        (np.nan, {"above": 0}, False),
        (1, {"below": 1}, False),
        (np.nan, {"value": 2, "within": 9}, False),
    ],
)
def test_a_miss_is_a_miss(ours, expected, passes):
    assert Comparison("case", "quantity", ours, expected).passes == passes


@pytest.mark.parametrize(
    ("ours", "verdict"), [(2.05, "ok"), (2.3, "known miss"), (2.5, "MISS"), (1.7, "MISS")]
)
def test_a_known_miss_is_pinned_to_its_band(ours, verdict):
    expected = {"value": 2, "within": "3%", "known": {"above": 2.06, "below": 2.4}}
    assert Comparison("case", "quantity", ours, expected).verdict == verdict


def test_two_mach_numbers_give_the_incompressible_limit():
    runs = [({"drag": 6 + 20 * mach**2}, mach) for mach in (0.1, 0.07)]
    assert at_zero_mach(*runs[0], *runs[1]) == pytest.approx({"drag": 6})


def test_the_shedding_frequency_is_found_under_noise():
    time = np.linspace(0, 36, 700)
    assert dominant_frequency(
        time, np.sin(2 * np.pi * 0.1755 * time) + 0.4 * np.sin(3.1 * time)
    ) == pytest.approx(0.1755, rel=2e-3)


def test_compare_reads_the_benchmark_and_gives_ratios(capsys):
    options = Namespace(benchmarks=["gas.curvilinear"], size=0.005, runs=1, ranks=1)
    times = compare.median_times([Path(KHAMSIN)], options)
    assert list(times) == ["triad", "gas.curvilinear"]
    then, now = Path("then"), Path("now")
    compare.report({"gas": {(then, 1): 60, (now, 1): 40, (then, 2): 48, (now, 2): 25}}, then, now, 2)
    assert capsys.readouterr().out.splitlines()[1].split() == [
        "gas",
        "60.00",
        "40.00",
        "1.50",
        "1.25",
        "1.60",
    ]


def test_compare_refuses_an_unknown_commit():
    result = tool("compare", "no-such-commit")
    assert result.returncode == 1 and "'no-such-commit' is no commit" in result.stderr


def test_regress_refuses_a_program_that_cannot_be_run(tmp_path):
    (tmp_path / "text").touch()
    result = tool("regress", "quick", "--khamsin", tmp_path / "text", "--output", tmp_path)
    assert result.returncode == 2 and "is not a program" in result.stderr
