"""What earlier releases wrote still opens and resumes."""

import json
import subprocess

import numpy as np
import pytest

from khamsin_tools.output import Output, read_attributes
from support import ROOT, arrays_of, assert_all_accounted_for

RELEASE = ROOT / "tests/data/release_0.1"
SECOND_RELEASE = ROOT / "tests/data/release_0.2"
AS_RELEASED = ("--set=flow.filter_rate=.inf", "--set=time.max_substeps=1", "--set=flow.closure=kim")


def unpacked(name, folder, release=RELEASE):
    subprocess.run(["tar", "-xf", release / f"{name}.tar.xz", "--no-same-owner"], cwd=folder, check=True)
    return Output(folder / name)


@pytest.fixture
def stopped(tmp_path):
    return unpacked("stopped", tmp_path)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_of_release_0_1_resumes_to_the_result_that_it_gave(run, stopped, ranks):
    before = arrays_of(stopped.folder)
    output = run(RELEASE / "case.yaml", "--resume", *AS_RELEASED, output=stopped.folder, ranks=ranks)
    expected = json.loads((RELEASE / "expected.json").read_text())
    for name, table in (("history", output.history), ("probes", output.table("probes.csv"))):
        for key, value in expected[name].items():
            # The release timed each bounce only to 1e-3, which the gas at the wall felt through the feedback.
            assert table[key][-1] == pytest.approx(value, rel=1e-9, abs=1e-8 if "force" in key else 1e-9)
    assert len(output.impacts["sand"]["id"]) == expected["hits"]
    ids = output.impacts["sand"]["id"].tolist()
    assert output.impacts["sand"]["bounce"].tolist() == [ids[:n].count(one) for n, one in enumerate(ids)]
    assert output.particles()["sand"]["position"][:, 0].mean() == pytest.approx(expected["sand_x"], rel=2e-8)
    assert output.table("wall_map.ring.inner.sand.csv")["eroded_mass"].sum() == pytest.approx(
        expected["eroded_mass"]
    )
    assert read_attributes(output.folder / "statistics.h5")["samples"] == 7
    assert_all_accounted_for(output)

    after = arrays_of(output.folder)
    for name, values in before.items():
        if name.startswith(("fields", "particles", "history", "probes", "trajectories", "grid", "mesh")):
            np.testing.assert_array_equal(after[name][: len(values)], values, err_msg=name)


def test_a_run_of_release_0_1_is_told_of_the_new_defaults(run, stopped):
    result = run.attempt(RELEASE / "case.yaml", "--resume", output=stopped.folder)
    assert "changed: flow.filter_rate from .inf to 2" in result.stdout
    assert "max_substeps" not in result.stdout  # its step is fixed
    expected = json.loads((RELEASE / "expected.json").read_text())["history"]["kinetic_energy"]
    assert result.output.history["kinetic_energy"][-1] == pytest.approx(expected, rel=1e-3)
    assert_all_accounted_for(result.output)


def test_a_new_run_starts_from_one_of_release_0_1(run, stopped):
    output = run(RELEASE / "case.yaml", f"--set=flow.start_from={stopped.folder}", "--set=flow.initial={}")
    near_wall = np.s_[:, 1:6]  # where the ring alone solves
    for variable in ("rho", "u", "T"):
        ours, theirs = output.fields(0)["ring"][variable], stopped.fields()["ring"][variable]
        np.testing.assert_allclose(ours[near_wall], theirs[near_wall], atol=1e-9)


def test_a_run_of_release_0_1_keeps_the_outline_and_the_holes_that_it_had(run, tmp_path):
    case, output = RELEASE / "profile.yaml", unpacked("profile", tmp_path)
    turned = run.refusal(case, "--resume", "--set=blocks.foil.profile.rotate=3", output=output.folder)
    assert "the case's grid is not the checkpoint's" in turned
    run(case, "--resume", "--set=time.end=0.015", *AS_RELEASED, output=output.folder)
    run(case, "--resume", *AS_RELEASED, output=output.folder)
    expected = json.loads((RELEASE / "expected.json").read_text())["profile"]
    assert {key: output.history[key][-1] for key in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("name", "ranks"), [("rotor", 1), ("rotor", 2), ("duct", 1), ("frozen", 2)])
def test_a_run_of_release_0_2_resumes_to_the_result_that_it_gave(run, tmp_path, name, ranks):
    """A gas that is not frozen goes on by today's scheme, which differs by the truncation error. The release
    missed the collisions of grains that had just hit a wall, which changes the paths of a few."""
    stopped = unpacked(name, tmp_path, SECOND_RELEASE)
    before = arrays_of(stopped.folder)
    output = run(SECOND_RELEASE / f"{name}.yaml", "--resume", output=stopped.folder, ranks=ranks)
    expected = json.loads((SECOND_RELEASE / "expected.json").read_text())[name]
    of_gas, of_particles, missed = (1e-3, 0.01, 3) if name == "frozen" else (0.01, 1e-3, 0)
    history = {key: output.history[key][-1] for key in expected["history"]}
    assert history == pytest.approx(expected["history"], rel=of_gas)
    counts = output.summary["particles"]["sand"]
    for key, count in expected["counts"].items():
        assert counts[key] == pytest.approx(count, abs=missed if key == "collisions" else 0)
    assert len(output.impacts["sand"]["id"]) == pytest.approx(expected["hits"], abs=missed)
    positions = output.particles()["sand"]["position"]
    assert positions.mean(axis=0) == pytest.approx(expected["mean_position"], rel=of_particles)
    assert read_attributes(output.folder / "statistics.h5")["samples"] == expected["samples"]
    means = {block: means["u"].mean() for block, means in output.statistics.items()}
    assert means == pytest.approx(expected["mean_u"], rel=of_gas)
    assert_all_accounted_for(output)

    after = arrays_of(output.folder)
    for key, values in before.items():
        if key.startswith(("fields", "particles", "history", "trajectories", "grid", "mesh")):
            np.testing.assert_array_equal(after[key][: len(values)], values, err_msg=key)
