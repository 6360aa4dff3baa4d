"""The package `khamsin` against the files that it reads."""

import re
import subprocess

import numpy as np
import pytest

import khamsin
import scenes
from khamsin_tools.output import HOLE
from support import ROOT

SCALES = {"length": 0.05, "density": 1.2, "velocity": 100, "temperature": 300}


@pytest.fixture(scope="module")
def cylinder(shared_run):
    return shared_run(
        scenes.cylinder(4) | {"reference": SCALES}, output=shared_run.folder / "output/cylinder"
    )


def test_the_manuals_page_runs_as_it_is_written(cylinder, monkeypatch, capsys):
    monkeypatch.chdir(cylinder.folder.parents[1])
    names = {}
    for code in re.findall(r"^```python\n(.*?)^```$", (ROOT / "docs/python.md").read_text(), re.S | re.M):
        exec(code, names)
    assert " Pa at " in capsys.readouterr().out
    np.testing.assert_allclose(names["wall_temperature"], 330)
    assert names["wall"].area == pytest.approx(2 * np.pi * 0.4 * 0.8 * 0.05**2, rel=2e-3)
    assert names["ring"].volume == pytest.approx(np.pi * (1.25**2 - 0.4**2) * 0.6 * 0.05**3, rel=5e-3)
    assert names["vortices"].n_cells > 0
    assert names["grains"].n_points == cylinder.summary["particles"]["sand"]["alive"]
    np.testing.assert_allclose(names["drag"], 1.2 * 100**2 * 0.05**2 * cylinder.history["ring.inner.force_x"])


def test_si_values_obey_the_laws_that_join_them(cylinder):
    run = khamsin.open(str(cylinder.folder), units="SI")
    gas = run.fields("box")
    constant = 100**2 / (1.4 * 0.3**2 * 300)
    np.testing.assert_allclose(gas.p, constant * gas.rho * gas["T"])
    assert float(gas.time) == pytest.approx(0.12 * 0.05 / 100)
    hits, wall = run.impacts("sand"), run.wall_map("ring.inner.sand")
    masses = 0.2 * 500 * 1.2 * np.pi / 6 * hits.diameter**3
    assert (wall.eroded_mass_per_area * wall.area).sum() == pytest.approx((masses * hits.erosion).sum())
    assert set(hits.wall) == {"ring.inner"}


def test_holes_are_masked_and_only_what_is_used_is_read(cylinder, tmp_path):
    run = khamsin.open(cylinder.folder)
    is_hole = cylinder.grid["box"]["role"] == HOLE
    expected = np.where(is_hole, np.nan, cylinder.fields(1)["box"]["u"][:, :, 2])
    np.testing.assert_array_equal(run.fields("box", 1).u.isel(k=2), expected)
    np.testing.assert_array_equal(np.isnan(run.statistics("box").uv), is_hole)
    assert np.isfinite(run.field_mesh()["box"].point_data["u"]).all()
    np.testing.assert_array_equal(
        run.particles("sand")[["u", "v", "w"]], cylinder.particles()["sand"]["velocity"]
    )
    gas, path = run.fields("box"), cylinder.snapshots("fields")[-1]
    path.rename(tmp_path / "away")
    with pytest.raises(FileNotFoundError):
        gas.u.load()
    (tmp_path / "away").rename(path)


def test_moving_blocks_strides_and_end_walls(run):
    output = run(scenes.rotor(0.02), "--set=output.fields.stride=[2, 1, 3]")
    opened = khamsin.open(output.folder)
    pin = opened.fields("ring")
    assert dict(pin.sizes) == {"i": 16, "j": 15, "k": 3}
    np.testing.assert_array_equal(pin.y, output.field_grids()["ring"]["y"])
    np.testing.assert_array_equal(pin.z, output.z[::3])
    assert opened.statistics("rotor").u.dims == ("i", "j", "k")
    with pytest.raises(ValueError, match="reference"):
        khamsin.open(output.folder, units="SI")
    with pytest.raises(KeyError, match="box, rotor, ring"):
        opened.fields()


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_the_runs_of_earlier_releases_open(tmp_path, release):
    for archive in (ROOT / f"tests/data/release_{release}").glob("*.tar.xz"):
        subprocess.run(["tar", "-xf", archive, "--no-same-owner"], cwd=tmp_path, check=True)
    folders = [path.parent for path in tmp_path.rglob("fields_000000.h5")]
    assert folders
    for folder in folders:
        run = khamsin.open(folder)
        assert float(run.fields(run.blocks[0]).rho.min()) > 0
        assert run.history().time.is_monotonic_increasing


def test_the_mesh_of_a_wheel_has_its_real_shape(shared_run):
    output = shared_run(scenes.wheel())
    run = khamsin.open(output.folder)
    passage, wheel = run.wall_mesh()["span.back.box"], run.wall_mesh(wheel=True)["span.back.box"]
    x, y, z = wheel.points.T
    assert np.hypot(y, z) == pytest.approx(3 - 0.01 * x**2, abs=1e-5)
    assert (
        wheel.area == pytest.approx(5 * passage.area) and np.abs(wheel.points.mean(axis=0)[1:]).max() < 1e-5
    )
    gas = run.field_mesh()["box"]
    _, y, z = gas.points.T
    outward = (gas["velocity"][:, 1] * y + gas["velocity"][:, 2] * z) / np.hypot(y, z)
    assert np.abs(gas["w"]).max() > 0.01 and outward == pytest.approx(gas["w"], abs=1e-6)
    assert len(run.spanwise("a")) == 8
