"""Bad input is turned down with its place and a remedy; files are read as people save them."""

import json

import jsonschema
import numpy as np
import pytest
import yaml

from support import ROOT, SHIPPED_CASES, assert_same_output, box, launch, make_case

CASE = """\
flow:
  reynolds: 100
  mach: 0.2
  initial: {u: 1}
blocks:
  - name: background
    box: {x: [0, 4], y: [0, 4], points: [33, 32], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1}
      right: outflow
  - name: cylinder
    annulus: {center: [2, 2], radii: [0.5, 1.5], points: [32, 15]}
    boundaries: {inner: wall, outer: overset}
particles:
  groups:
    - name: sand
      density: 1000
      diameter: 1.0e-3
      release:
        - positions: [[0.5, 1.25, 0]]
time: {end: 0.02}
"""

BOMB = "anchors:\n  a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"  a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("reynolds:", "reynold:", 2, "Did you mean 'reynolds'?"),
        ("  mach: 0.2\n", "  mach: 0.2\n  mach: 0.3\n", 4, "'mach' is repeated"),
        ("mach: 0.2", "mach: -0.2", 3, "out of range. Give a number above 0"),
        ("  mach: 0.2\n", "", 1, "'mach' is missing"),
        ("mach: 0.2", "mach: 0,2", 3, "Write decimals with a point"),
        ("mach: 0.2", "mach: .nan", 3, "neither a number nor a formula"),
        ("mach: 0.2", "mach: [0.2", 4, "not valid YAML"),
        ("{u: 1}", "{u: sqrt(x - 1)}", 4, "gives NaN at x = 0"),
        ("{u: 1}", "{u: sin(t)}", 4, "It may use x, y, z, X, Y, Z, wall_distance, pi"),
        ("{u: 1}", "{u: }", 4, "flow.initial.u: the value is empty"),
        ("{u: 1}", "{u: 0 < x == 1}", 4, "can be read two ways"),
        ("{u: 1}", "{u: atan2(y, x)}", 4, "a comma has split the formula"),
        ("{u: 1}", "{p: 1 m/s}", 4, "wrong kind of unit"),
        ("  mach: 0.2", "  mach: 0.2\n  body_force: [min(x, 1), 0]", 4, "a comma has split the formula"),
        ("time:", "statistics:\ntime:", 21, "statistics: the value is empty"),
        ("      diameter: 1.0e-3\n", "", 19, "these particles have no size"),
        ("{u: 1}", "{rho: 1 - x}", 4, "must be positive"),
        ("{u: 1}", "{rho: 1, p: 1, T: 1}", 4, "at most two"),
        ("inflow, u: 1", "inflow, u: 1/y", 9, "gives inf"),
        ("right: outflow", "right: outlfow", 10, "Did you mean 'outflow'?"),
        ("right: outflow", "rihgt: outflow", 10, "Did you mean 'right'?"),
        ("      right: outflow\n", "", 8, "side 'right' has no boundary"),
        ("[33, 32]", "[33.5, 32]", 7, "a whole number"),
        ("[33, 32]", "[5, 32]", 7, "too few"),
        ("[33, 32]", "[100000, 100000]", 7, "too large for memory"),
        ("[0.5, 1.5]", "[1.5, 0.5]", 12, "above the first"),
        ("name: cylinder", "name: background", 11, "used twice"),
        ("name: sand", "name: ../sand", 16, "cannot be a name"),
        ("name: sand", "name: 'a & <b>, é'", 16, "cannot be a name"),
        ("density: 1000", "density: -1000", 17, "out of range"),
        ("1.0e-3", "4 um", 18, "under 'reference'"),
        ("1.0e-3", "1.0e-3\n      response_time: 1", 19, "cannot go with 'diameter'"),
        ("[[0.5, 1.25, 0]]", "[[2, 2.2, 0]]", 20, "inside a body"),
        ("positions: [[0.5, 1.25, 0]]", "{region: {x: [1.9, 2.1], y: 2}, count: 5}", 20, "inside a body"),
        ("end: 0.02", "end: 1, cfl: 1, step: 1", 21, "cannot go with"),
        ("time:", BOMB + "time:", None, "aliases expanded"),
        ("time:", "anchors: &loop [*loop]\ntime:", 21, "aliases expanded"),
    ],
    ids=lambda value: str(value)[:24],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_is_refused_with_its_place(run, command, old, new, line, words):
    assert old in CASE
    message = run.refusal(CASE.replace(old, new, 1), command=command, timeout=60)
    assert words in message
    assert (f"case0.yaml:{line}:" if line else "case0.yaml:") in message


@pytest.mark.parametrize(
    "change",
    [
        ["span.points=1000000", "blocks.background.box.points=[300, 300]"],
        ["particles.groups.sand.release.0={region: {}, count: 1e14}"],
    ],
)
def test_a_case_too_large_for_memory_is_refused(run, change):
    assert "GB of memory" in run.refusal(CASE, *(f"--set={one}" for one in change), timeout=60)


def test_ranks_report_bad_input_once(run):
    assert run.refusal(CASE.replace("mach", "mahc"), ranks=3).count("Did you mean 'mach'?") == 1


def test_the_command_line(run):
    output = run(
        CASE,
        "--set",
        "particles.groups.sand.diameter=2e-4",
        "--set",
        "blocks.cylinder.boundaries.inner.T=1.25",
        "--set",
        "time.step=0.005",
    )
    assert output.particles()["sand"]["diameter"] == [2e-4] and output.summary["steps"] == 4
    assert output.fields()["cylinder"]["T"][:, 0] == pytest.approx(1.25)
    assert "--set flow.mahc=1: unknown key" in run.refusal(CASE, "--set", "flow.mahc=1")
    assert "the value is empty" in run.refusal(CASE, "--set", "flow.initial.u=")
    assert "It has: sand" in run.refusal(CASE, "--set", "particles.groups.dust.density=1")
    assert "HH:MM:SS" in run.refusal(CASE, "--walltime", "soon")
    assert "cannot be read" in run.refusal(run.folder / "absent.yaml")
    assert launch(["walk"]).returncode == 2
    assert "commit" in launch(["--version"]).stdout and "back end" in launch(["--version"]).stdout


@pytest.fixture(scope="module")
def clean(shared_run):
    return shared_run(CASE)


@pytest.mark.parametrize(
    "saved",
    [
        CASE.encode("utf-8-sig"),
        CASE.encode("utf-16"),
        CASE.encode("utf-16-be"),
        ("# Größe, 4 µm\n" + CASE).encode("latin-1"),
        CASE.replace("\n", "\r\n"),
        CASE.replace("1.0e-3", "1.0d-3"),
        CASE.replace("1.0e-3", "10**-3"),
        "---\n" + CASE + "...\n",
        CASE.replace("{u: 1}", "&stream {u: 1}").replace("inflow, u: 1", "inflow, <<: *stream"),
    ],
    ids=range(9),
)
def test_case_files_as_people_save_them(run, clean, saved):
    assert_same_output(run(saved), clean, 0)


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("1 < y <= 2.5", lambda x, y: (y > 1) & (y <= 2.5)),
        ("3 > y > x > 1", lambda x, y: (y < 3) & (y > x) & (x > 1)),
        (
            "2*(0.5<x<1.5) + max(1<y<2, x>3)",
            lambda x, y: 2 * ((x > 0.5) & (x < 1.5)) + (((y > 1) & (y < 2)) | (x > 3)),
        ),
        (
            "1 < x < 2 || y > 3 ? -x^2 : 2^3^0",
            lambda x, y: np.where(((x > 1) & (x < 2)) | (y > 3), -(x**2), 2),
        ),
        ("(1 < x) < y", lambda x, y: (x > 1) < y),
    ],
    ids=range(5),
)
def test_a_formula_means_what_it_says(run, formula, meaning):
    output = run(make_case([box((0, 4), (0, 4))], 0, initial={"w": formula}))
    grid = output.grid["box"]
    assert output.fields()["box"]["w"][..., 0] == pytest.approx(1.0 * meaning(grid["x"], grid["y"]))


def test_the_gas_may_be_given_in_units(run):
    case = make_case([box()], 0, initial={"p": "0.9 bar", "T": "57 C", "u": "25 m/s"})
    case["reference"] = {"length": 0.1, "density": 1.2, "velocity": 100, "temperature": 300}
    fields = run(case).fields()["box"]
    assert [fields[name].mean() for name in "pTu"] == pytest.approx([7.5, 330.15 / 300, 0.25])


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("statistics.start=1", "statistics.start: no statistics will be taken"),
        ("particles.groups.sand.release.0.start=1", "release.0: no particle will be released"),
        ("particles.groups.sand.release.0={region: {}, rate: 1}", "release.0: no particle will be released"),
        ("particles.groups.sand.release.0.temperature=2", "since the group lacks 'heat: true'"),
        ("particles.groups.sand.release.0.spin=[0, 0, 1]", "since the group lacks 'spin: true'"),
        ("particles.groups.sand.conductivity_ratio=1", "thermophoresis is not among"),
        ("particles.groups.sand.track=[0, 7]", "track.1: this has no effect"),
        ("output.trajectories.every=1", "no group has ids under 'track'"),
        ("flow={reynolds: 1, mach: 1, frozen: true, heat_source: x}", "since the gas is frozen"),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_a_setting_that_can_do_nothing_gets_a_warning(run, command, setting, words):
    result = run.attempt(CASE, "--set", setting, command=command)
    assert result.returncode == 0 and words in result.stderr


def test_a_sound_case_gets_no_warning_and_nor_does_its_copy(run, clean):
    assert run.attempt(CASE).stderr == run.attempt(clean.folder / "case.yaml").stderr == ""


@pytest.mark.parametrize(
    ("file", "arguments"), [("docs/case-file.md", []), ("configs/case.schema.json", ["--schema"])]
)
def test_generated_files_are_current(file, arguments):
    assert (ROOT / file).read_text() == launch(["keys", *arguments]).stdout, (
        f"run: khamsin keys {' '.join(arguments)} > {file}"
    )


def test_the_schema_takes_the_shipped_cases_and_no_typo():
    validator = jsonschema.Draft202012Validator(json.loads(launch(["keys", "--schema"]).stdout))
    for case in SHIPPED_CASES:
        validator.validate(yaml.safe_load(case.read_text()))
    assert validator.is_valid(yaml.safe_load(CASE))
    assert not validator.is_valid(yaml.safe_load(CASE.replace("inflow, u", "inflow, uu")))
