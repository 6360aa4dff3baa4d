"""The output folder, as scripts and ParaView read it."""

import json
import shutil

import h5py
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import scenes
from khamsin_tools.output import HOLE, Output, read_attributes, read_csv, read_groups
from support import assert_same_output, box, group, make_case


def read_xdmf(path, time):
    """The times on offer, and the datasets at one of them."""
    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS())
    reader.UpdateTimeStep(time)
    data = reader.GetOutputDataObject(0)
    if not data.IsA("vtkCompositeDataSet"):
        return times, [data]
    walker, leaves = data.NewIterator(), []
    walker.InitTraversal()
    while not walker.IsDoneWithTraversal():
        leaves.append(walker.GetCurrentDataObject())
        walker.GoToNextItem()
    return times, leaves


def point_values(dataset, name):
    return vtk_to_numpy(dataset.GetPointData().GetArray(name))


def cell_sizes(dataset, measure):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(dataset)
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(measure))


@pytest.fixture(scope="module", params=[1, 3], ids=["2d", "3d"])
def moved(request, shared_run):
    output = shared_run(scenes.cylinder(request.param), ranks=2)
    return Output(shutil.move(output.folder, output.folder.with_name(f"moved & renamed {request.param}")))


def test_vtk_reads_the_fields_with_the_holes_hidden(moved):
    times, blocks = read_xdmf(moved.folder / "fields.xdmf", 0.06)
    assert times == pytest.approx([0, 0.06, 0.12])
    for dataset, (name, grid) in zip(blocks, moved.grid.items(), strict=True):
        for variable, values in moved.fields(1)[name].items():
            assert np.array_equal(point_values(dataset, variable), values.ravel())
        shape = (*grid["x"].shape, len(moved.z))
        expected = np.stack(np.broadcast_arrays(grid["x"][..., None], grid["y"][..., None], moved.z), axis=-1)
        assert vtk_to_numpy(dataset.GetPoints().GetData()) == pytest.approx(expected.reshape(-1, 3))
        is_shown = np.zeros(np.prod(shape), dtype=bool)
        is_shown[vtk_to_numpy(dataset.GetCells().GetConnectivityArray())] = True
        assert np.array_equal(is_shown.reshape(shape)[..., 0], grid["role"] != HOLE)
    assert (moved.grid["box"]["role"] == HOLE).any()
    ring = (
        cell_sizes(blocks[1], "Volume") / moved.z[-1] if len(moved.z) > 1 else cell_sizes(blocks[1], "Area")
    )
    assert ring.min() > 0
    assert ring.sum() == pytest.approx(
        20 * np.sin(np.pi / 20) * (1.25**2 - 0.4**2)
    )  # with no gap at the seam


def test_vtk_shows_moving_blocks_where_they_are_after_a_resume(run, tmp_path):
    run(scenes.rotor(end=0.08), output=tmp_path / "run")
    output = run(scenes.rotor(), "--resume", output=tmp_path / "run")
    for number, time in enumerate([0, 0.08, 0.16]):
        _, blocks = read_xdmf(output.folder / "fields.xdmf", time)
        for dataset, (name, grid) in zip(blocks, output.field_grids(number).items(), strict=True):
            points = vtk_to_numpy(dataset.GetPoints().GetData()).reshape(*grid["x"].shape, 8, 3)
            assert points[..., 0, 1] == pytest.approx(grid["y"])
            assert np.array_equal(point_values(dataset, "u"), output.fields(number)[name]["u"].ravel())
            shown = vtk_to_numpy(dataset.GetCells().GetConnectivityArray()) // 8
            assert np.array_equal(np.unique(shown), np.flatnonzero(grid["role"] != HOLE))
        pin = output.field_grids(number)["ring"]
        assert pin["x"].mean() == pytest.approx(3.6 + 12 * time**2 - 0.1 * np.sin(np.radians(200 * time)))
    times, blocks = read_xdmf(output.folder / "phases.xdmf", 0.05)
    assert times == pytest.approx([0, 0.05]) and len(blocks) == 3
    assert all(len(read_xdmf(output.folder / f"{name}.xdmf", 0)[1]) == 3 for name in ("grid", "statistics"))


def test_vtk_reads_particles_maps_grid_and_statistics(moved):
    _, groups = read_xdmf(moved.folder / "particles.xdmf", 0.12)
    sand, order = moved.particles()["sand"], np.argsort(point_values(groups[0], "id"))
    assert len(groups) == 4
    assert vtk_to_numpy(groups[0].GetPoints().GetData())[order] == pytest.approx(sand["position"])
    for name in ("velocity", "spin", "diameter", "temperature"):
        assert np.array_equal(point_values(groups[0], name)[order], sand[name])

    _, (wall,) = read_xdmf(moved.folder / "wall_maps.xdmf", 0.12)
    assert (
        vtk_to_numpy(wall.GetCellData().GetArray("dust.hits")).sum() == len(moved.impacts["dust"]["id"]) > 0
    )
    assert np.array_equal(
        point_values(read_xdmf(moved.folder / "grid.xdmf", 0)[1][0], "role"),
        moved.grid["box"]["role"].ravel(),
    )
    means = read_groups(moved.folder / "statistics.h5")["ring"]
    assert np.array_equal(
        point_values(read_xdmf(moved.folder / "statistics.xdmf", 0.12)[1][1], "uv"), means["uv"].ravel()
    )


def test_the_case_as_run_gives_the_same_run(run, moved):
    assert moved.case["flow"]["prandtl"] == 0.72 and moved.case["time"]["cfl"] == 0.9
    assert_same_output(run(moved.folder / "case.yaml"), moved, 1e-10)


def test_first_and_last_state_are_always_written(run):
    output = run(
        make_case([box()], 0.0123, [group([[0.5, 0.5]], tracer=True)]) | {"name": 'Sable & "grès" <1>, 2'}
    )
    assert (
        output.times("fields").tolist()
        == output.times("particles").tolist()
        == output.history["time"].tolist()
        == [0, 0.0123]
    )
    summary = json.loads((output.folder / "summary.json").read_text())
    assert (summary["name"], summary["status"], summary["time"], summary["points"]) == (
        'Sable & "grès" <1>, 2',
        "finished",
        0.0123,
        256,
    )
    assert summary["ns_per_point_stage"] > 0 and summary["ns_per_particle_step"] > 0


CELLS = make_case(
    [box((0, 2 * np.pi), (0, 2 * np.pi), (32, 24))],
    0,
    span=(2 * np.pi, 24),
    initial={"u": "sin(x)*cos(y)", "v": "-cos(x)*sin(y)", "w": "sin(z)"},
)


def test_vorticity_q_criterion_and_probes(run):
    output = run(
        CELLS
        | {
            "output": {
                "fields": {"extra": ["vorticity", "q_criterion"]},
                "probes": {"points": [{"name": "a", "at": [1, 2, 3]}]},
            }
        }
    )
    x, y, fields = (
        output.grid["box"]["x"][..., None],
        output.grid["box"]["y"][..., None],
        output.fields()["box"],
    )
    assert fields["vorticity_z"] == pytest.approx(2 * np.sin(x) * np.sin(y) + 0 * output.z, abs=1e-5)
    assert fields["q_criterion"] == pytest.approx(
        (np.sin(x) * np.sin(y)) ** 2 - (np.cos(x) * np.cos(y)) ** 2 - np.cos(output.z) ** 2 / 2, abs=1e-4
    )
    probes = output.table("probes.csv")
    assert [probes[name][0] for name in ("a.u", "a.w", "a.p")] == pytest.approx(
        [np.sin(1) * np.cos(2), np.sin(3), 1 / (1.4 * 0.04)], abs=3e-4
    )


@pytest.mark.parametrize(
    ("selection", "part"), [({"stride": [3, 2, 5]}, np.s_[::3, ::2, ::5]), ({"plane": 4}, np.s_[:, :, 4:5])]
)
def test_fields_by_stride_or_plane(run, selection, part):
    whole, thinned = run(CELLS).fields()["box"], run(CELLS | {"output": {"fields": selection}}, ranks=3)
    for name, values in whole.items():
        assert np.array_equal(thinned.fields()["box"][name], values[part])
    _, (dataset,) = read_xdmf(thinned.folder / "fields.xdmf", 0)
    assert point_values(dataset, "w") == pytest.approx(
        np.sin(vtk_to_numpy(dataset.GetPoints().GetData())[:, 2]), abs=1e-6
    )


def test_statistics_are_the_means_of_the_snapshots(run):
    case = scenes.channel()
    case["time"]["step"] = 0.0025
    case["statistics"] |= {"every": 0.01}
    case["output"] = {"fields": {"every": 0.01}, "particles": {"every": 0.01}}
    output = run(case)
    means, samples = read_groups(output.folder / "statistics.h5")["box"], range(1, 6)
    gas = {
        name: np.concatenate([output.fields(number)["box"][name] for number in samples], axis=2)
        for name in ("rho", "u", "v", "w", "T")
    }
    assert read_attributes(output.folder / "statistics.h5")["samples"] == 5
    assert means["T"] == pytest.approx(gas["T"].mean(axis=2), abs=1e-13)
    for pair in ("uu", "vv", "ww", "uv", "uw", "vw"):
        for prefix, weights in (("", None), ("favre_", gas["rho"])):
            a, b = (gas[name] - np.average(gas[name], 2, weights, keepdims=True) for name in pair)
            assert means[prefix + pair] == pytest.approx(np.average(a * b, 2, weights), abs=1e-13)

    units, profile = read_attributes(output.folder / "statistics.h5"), output.table("profile.particles.p.csv")
    assert output.table("profile.gas.csv")["uw_plus"] * units["u_tau"] ** 2 == pytest.approx(
        [np.cov(gas["u"][:, j].ravel(), gas["w"][:, j].ravel(), bias=True)[0, 1] for j in range(25)],
        abs=1e-13,
    )
    position, velocity = (
        np.vstack([output.particles(number)["p"][name] for number in samples])
        for name in ("position", "velocity")
    )
    edges = output.grid["box"]["y"][0]
    row = np.digitize(position[:, 1], edges) - 1
    assert profile["concentration"] == pytest.approx(
        np.bincount(row, minlength=24) / len(row) / np.diff(edges)
    )
    assert profile["uv_plus"][10] * units["u_tau"] ** 2 == pytest.approx(
        np.cov(velocity[row == 10].T, bias=True)[0, 1], abs=1e-9
    )
    assert profile["w_plus"][10] * units["u_tau"] == pytest.approx(velocity[row == 10, 2].mean(), abs=1e-9)


@pytest.mark.parametrize("every", [0, 0.11])
def test_means_weigh_their_samples_by_time(run, every):
    """Steps follow the CFL number, and so are shorter while the stream is fast."""
    pulse = {"initial": {"v": 0.9}, "body_force": [0, "0.7*pi*cos(pi*t)", 0]}
    tracers = [group(tracer=True, release={"region": {}, "count": 400})]
    statistics = {"every": every, "planes": {"a": {"x": 1}}}
    case = make_case([box(x=(0, 5), points=(4, 24))], 6, tracers, statistics=statistics, mach=0.6, **pulse)
    output = run(case)
    with h5py.File(output.folder / "statistics.h5") as file:
        gas, particles = file["box"], file["box/particles/p"]
        assert gas["v"][()] == pytest.approx(0.9, abs=2e-3)
        assert gas["vv"][()] == pytest.approx(0.7**2 / 2, rel=0.03)
        mean = np.average(particles["v"][()], weights=particles["concentration"][()])
        assert mean == pytest.approx(0.9, abs=2e-3)
    assert read_csv(output.folder / "plane.a.csv")["v"] == pytest.approx(0.9, abs=2e-3)


def test_viewers_see_the_same_blocks_in_every_snapshot(run):
    late, early = (
        group(name=name, tracer=True, release={"region": {}, "count": 5, "start": start})
        for name, start in [("late", 0.15), ("early", 0)]
    )
    output = run(
        make_case(
            [box()],
            0.2,
            [late, early],
            0.1,
            frozen=True,
            output={"particles": {"every": 0.1}, "fields": {"every": 0.1}},
        )
    )
    for file, names in [("particles", ["late", "early"]), ("fields", ["box"])]:
        reader = vtkXdmfReader()
        reader.SetFileName(str(output.folder / f"{file}.xdmf"))
        for time in (0, 0.1, 0.2):
            reader.UpdateTimeStep(time)
            data = reader.GetOutputDataObject(0)
            assert [data.GetMetaData(n).Get(data.NAME()) for n in range(data.GetNumberOfBlocks())] == names


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("statistics.phases={period: 1e-11, count: 2}", "a step must end on each phase"),
        ("blocks.box.motion={translate: [3e8*t, 0]}", "starts to move at Mach 6e+07"),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_case_of_endless_steps_is_refused(run, command, change, message):
    assert message in run.refusal(make_case([box()], 1), "--set", change, command=command, timeout=60)


@pytest.mark.parametrize("span_points", [1, 3])
def test_vtk_reads_slices_and_what_the_particles_see(run, span_points):
    case = scenes.cylinder(span_points, end=0.04)
    case["output"] = {
        "slices": {"level": {"z": 0.1, "every": 0.02}, "wake": {"x": 2.1}},
        "particles": {"extra": ["gas_velocity", "acceleration"]},
    }
    output = run(case)
    for name, frames in (("level", [0, 0.02, 0.04]), ("wake", [0, 0.04])):
        times, sheets = read_xdmf(output.folder / f"slice.{name}.xdmf", 0.04)
        assert times == pytest.approx(frames)
        for shown, sheet in zip(sheets, output.slice(name).values(), strict=True):
            assert np.array_equal(point_values(shown, "p"), sheet["p"].ravel(), equal_nan=True)
    _, groups = read_xdmf(output.folder / "particles.xdmf", 0.04)
    order = np.argsort(point_values(groups[0], "id"))
    for name in ("gas_velocity", "acceleration"):
        assert np.array_equal(point_values(groups[0], name)[order], output.particles()["sand"][name])
