"""Sweeps, mean flows, the log's physics and the pictures that end a study."""

import csv
import os
import subprocess
import sys

import matplotlib.image
import numpy as np
import pytest

import scenes
from khamsin_tools import impaction, vortices
from khamsin_tools.output import Output
from khamsin_tools.plot import draw
from support import KHAMSIN, ROOT, annulus, between_ends, box, environment, group, make_case, write_case

COUETTE = make_case(
    [box(points=(6, 9), bottom="wall", top={"type": "wall", "u": 1})],
    4,
    reynolds=4,
    mach=0.5,
    initial={"u": "y^2"},
)
SPEED = "blocks.box.boundaries.top.u"


def sweep(folder, case, *arguments, **variables):
    write_case(case, folder / "case.yaml")
    return subprocess.run(
        [
            sys.executable,
            "-m",
            "khamsin_tools.sweep",
            "case.yaml",
            "--khamsin",
            KHAMSIN,
            "--output=runs",
            *arguments,
        ],
        cwd=folder,
        env=environment(PYTHONPATH=str(ROOT / "tools"), **variables),
        capture_output=True,
        text=True,
    )


def table(folder):
    return list(csv.DictReader((folder / "runs/sweep.csv").read_text().splitlines()))


def test_a_sweep_starts_each_run_from_its_neighbour_and_resumes(tmp_path):
    first = sweep(tmp_path, COUETTE, f"--vary={SPEED}=0.5,1", "--vary=flow.reynolds=2,4")
    assert first.returncode == 0, first.stderr
    rows = table(tmp_path)
    assert len(rows) == 4
    for row in rows:
        exact = float(row[SPEED]) / float(row["flow.reynolds"])
        assert float(row["box.bottom.force_x"]) == pytest.approx(exact, rel=2e-3)
    before, after = (Output(tmp_path / "runs" / name) for name in ("u_0.5_reynolds_2", "u_0.5_reynolds_4"))
    np.testing.assert_allclose(after.fields(0)["box"]["u"], before.fields()["box"]["u"], atol=1e-12)

    again = sweep(tmp_path, COUETTE, f"--vary={SPEED}=0.25,0.5,1", "--vary=flow.reynolds=2,4")
    assert again.returncode == 0, again.stderr
    assert again.stdout.count("nothing was run") == 4
    assert [row["status"] for row in table(tmp_path)] == ["finished"] * 6


def test_a_neighbour_leaves_a_far_field_its_stream(tmp_path):
    case = make_case([box(left="farfield", right="farfield", points=(9, 6))], 1, initial={"u": 0.7})
    assert sweep(tmp_path, case, "--vary=flow.reynolds=10,20").returncode == 0
    second = Output(tmp_path / "runs/reynolds_20")
    assert second.case["flow"]["start_from"].endswith("reynolds_10")
    np.testing.assert_allclose(second.fields()["box"]["u"], 0.7, atol=1e-10)


def test_a_sweep_goes_on_after_a_run_that_diverges_but_not_after_bad_input(tmp_path):
    assert sweep(tmp_path, COUETTE, "--vary=time.cfl=9,1").returncode == 1
    assert [row["status"] for row in table(tmp_path)] == ["diverged", "finished"]
    refused = sweep(tmp_path, COUETTE, "--vary=flow.reynold=1,2")
    assert (refused.returncode, refused.stderr.count("Did you mean 'reynolds'")) == (2, 1)
    assert "as many values" in sweep(tmp_path, COUETTE, "--vary=a=1", "--vary=b=1,2", "--together").stderr


def test_a_sweep_as_an_array_of_jobs(tmp_path):
    """The stand-in for sbatch runs the tasks at once, in turn."""
    sbatch = """#!/bin/bash
echo "$*" >>submitted
for task in $(tr , ' ' <<<"${2#--array=}"); do SLURM_ARRAY_TASK_ID=$task sh "${@: -1}" >&2; done
echo '77;cluster'
"""
    for name, text in (("sbatch", sbatch), ("srun", '#!/bin/sh\nexec "$@"\n')):
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    result = sweep(tmp_path, COUETTE, f"--vary={SPEED}=0.5,1,1.5", "--slurm=--gpus=1 -t 5", PATH=path)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "submitted").read_text().splitlines() == [
        "--parsable --array=1 --gpus=1 -t 5 runs/sweep.sbatch",
        "--parsable --array=0,2 --dependency=afterany:77 --gpus=1 -t 5 runs/sweep.sbatch",
    ]
    assert [row["status"] for row in table(tmp_path)] == ["finished"] * 3
    assert Output(tmp_path / "runs/u_1.5").case["flow"]["start_from"].endswith("u_1")


@pytest.mark.parametrize("has_ends", [False, True])
def test_a_frozen_mean_flow_is_the_mean_on_another_grid(run, has_ends):
    """The force swings the gas to and fro, about a stream that viscosity hardly wears down."""

    def shear(points, **more):
        case = make_case([box(points=(6, points))], 1, span=(1, 4), reynolds=1e7, **more)
        return between_ends(case, 1, 8, "slip") if has_ends else case

    force = ["2*pi*sin(2*pi*t)", 0, 0]
    source = run(shear(32, initial={"u": "sin(2*pi*y)"}, body_force=force, statistics={"start": 0}))
    frozen = run(shear(20, start_from=source.folder / "statistics.h5", frozen=True), ranks=2)
    exact = 1 + np.sin(2 * np.pi * frozen.grid["box"]["y"])[..., None]
    assert np.abs(frozen.fields()["box"]["u"] - exact).max() < 0.01
    assert np.abs(source.fields()["box"]["u"].mean()) < 0.01


def test_the_means_of_moving_blocks_are_refused_as_a_start(run):
    source = run(scenes.rotor(end=0.01))
    assert "no flow at any one time" in run.refusal(
        make_case([box()], 1, start_from=source.folder / "statistics.h5")
    )


def test_overwriting_the_frozen_gas_of_a_wearing_wall_is_refused(run):
    source = run(scenes.worn_pin() | {"wear": None})
    changes = ["--set=flow.frozen=true", "--set=flow.initial=null", f"--set=flow.start_from={source.folder}"]
    assert "would remove the frozen gas" in run.refusal(
        scenes.worn_pin(), "--overwrite", *changes, output=source.folder
    )
    assert source.snapshots("fields")


@pytest.fixture(scope="module")
def shots(shared_run):
    """Grains that are shot through a gas at rest reach a wall at 0.6 if their response time is above that."""
    wall = {"type": "wall", "particles": {"type": "stick", "erosion": 0.5}}
    release = {"region": {"x": 0.4, "y": [0.3, 0.35]}, "count": 50, "velocity": [1, 0], "end": 0}
    groups = [
        group(
            name=name,
            density=1e7,
            response_time=response,
            drag="stokes",
            heat_capacity_ratio=2,
            release=release,
        )
        for name, response in (("fine", 0.5), ("middling", 0.7), ("coarse", 0.9))
    ]
    case = make_case([box(points=(9, 10), left="slip", right=wall)], 4, groups, step=0.05, frozen=True)
    return shared_run.attempt(case | {"reference": {"length": 0.1, "density": 1.2, "velocity": 50}})


def test_the_log_ends_with_the_fates_and_the_peak_wear(shots):
    assert (
        "group fine: 50 released; 0 (0.0%) deposited, 0 (0.0%) escaped, 50 (100.0%) in the gas"
        in shots.stdout
    )
    assert "finished at time 4 = 8 ms" in shots.stdout
    diameters = np.sqrt(18 * np.array([0.7, 0.9]) / (1e7 * 100))
    exact = 0.5 * 50 * 1e7 * np.pi / 6 * (diameters**3).sum() / 0.1
    assert shots.output.summary["peak_wear"]["box.right"]["eroded_mass_per_area"] == pytest.approx(exact)
    assert f"wall box.right: peak erosion {exact * 0.12:.5g} kg/m2, at x = 100 mm, y = 35 mm" in shots.stdout


def test_a_warning_is_given_once_for_all_groups(shots):
    assert shots.stderr.count("lacks 'heat: true'") == 1
    assert "Likewise for the groups 'middling', 'coarse'" in shots.stderr


def test_a_warning_is_given_once_for_all_shapes(run):
    result = run.attempt(
        scenes.worn_pin(), "--set=wear.updates=2", "--set=blocks.ring.annulus.wall_spacing=0.01"
    )
    assert result.stdout.count("finished at time") == 3
    assert result.stderr.count("has cells that grow") == 1


def test_wear_warns_of_a_clean_flow_that_has_not_settled(run):
    assert "That drift will look like" in run.attempt(scenes.worn_pin()).stderr
    assert "That drift will look like" not in run.attempt(scenes.worn_pin(), "--set=flow.frozen=true").stderr


@pytest.mark.parametrize(("weight", "warns"), [(3, False), (4, True)])
def test_parcels_above_half_the_mass_of_a_cell_are_warned_of(run, weight, warns):
    """A grain has 0.134 of it."""
    grains = group([(0.5, 0.5)], density=1000, diameter=0.01, weight=weight)
    result = run.attempt(make_case([box()], 1, [grains], particles={"coupling": "two_way"}), command="check")
    assert ("a parcel has 0.54 times" in result.stderr) == ("a parcel has" in result.stderr) == warns


def test_the_efficiency_of_a_wall(shots, tmp_path):
    table = impaction.curve(shots.output, "box.right")
    np.testing.assert_allclose([table["stokes"], table["efficiency"]], [[1, 1.4, 1.8], [0, 1, 1]])
    assert impaction.cut_point(table) == pytest.approx((1 + np.sqrt(1.4)) ** 2 / 4)
    assert not impaction.curve(shots.output, "box.left")["efficiency"].any()
    assert draw(
        ["efficiency", str(shots.output.folder), "--wall=box.right", f"--to={tmp_path}/a.png"]
    ).exists()


def test_a_vortex_of_the_scene_is_a_tube_of_the_exact_radius(run):
    """Its swirl r exp(-r^2) has the Q-criterion (1 - 2 r^2) exp(-2 r^2), here across two blocks."""
    swirl = {"u": "-y*exp(-x^2 - y^2)", "v": "x*exp(-x^2 - y^2)"}
    blocks = [box((-3, 3), (-3, 3), (90, 90)), annulus((0.9, 0), (0.2, 1), (96, 21))]
    output = run(make_case(blocks, 0, span=(1, 4), initial=swirl))
    volumes = vortices.volumes_of(output, {name: gas["u"] for name, gas in output.fields().items()}, -1)
    for volume in volumes:
        x, y, _ = np.moveaxis(volume.points, -1, 0)
        exact = (1 - 2 * (x**2 + y**2)) * np.exp(-2 * (x**2 + y**2))
        assert np.abs(volume.q_criterion - exact)[volume.q_criterion != 0].max() < 0.03
    corners, _, _ = vortices.vortex_triangles(volumes[0], 0.5 * np.exp(-0.5))
    far_side = corners[corners[..., 0] < 0]
    np.testing.assert_allclose(np.hypot(*far_side.T[:2]), 0.5, atol=0.01)
    assert np.ptp(far_side[:, 2]) == 1


@pytest.mark.parametrize(
    "case", [scenes.cylinder(5), scenes.end_walls(), scenes.cylinder(5) | {"particles": None}]
)
def test_a_scene_is_drawn_without_a_display(run, tmp_path, monkeypatch, case):
    monkeypatch.delenv("DISPLAY", raising=False)
    picture = draw(["scene", str(run(case).folder), f"--to={tmp_path}/scene.png"])
    red, _, blue = matplotlib.image.imread(picture)[..., :3].transpose(2, 0, 1)
    assert (blue > red + 0.1).mean() > 0.01
    assert ((red > blue + 0.3).mean() > 0.001) == bool(case["particles"])
