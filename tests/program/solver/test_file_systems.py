"""Output on file systems that lack locks, fail, or have awkward paths."""

import threading
from xml.etree import ElementTree

import pytest

import scenes
from khamsin_tools.output import read_groups
from support import assert_same_output, box, make_case, planted, wait_for

SHORT = make_case([box(points=(32, 32))], 0.01, initial={"u": "sin(2*pi*y)"})
ENDLESS = SHORT | {"time": {"end": 1e6}}
ONE_STEP = ("--resume", "--walltime", "00:00:00")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_needs_no_locks(run, tmp_path, ranks):
    how = {"env": planted("file_system", "no_locks") | {"HDF5_USE_FILE_LOCKING": "TRUE"}, "ranks": ranks}
    run(scenes.cylinder(), *ONE_STEP, output=tmp_path / "run", **how)
    resumed = run(scenes.cylinder(), "--resume", output=tmp_path / "run", **how)
    assert_same_output(resumed, run(scenes.cylinder(), ranks=ranks), 0)
    assert not list(resumed.folder.glob(".writer*"))


@pytest.mark.parametrize("fault", ["no_locks", "local_locks"])
def test_two_writers_are_kept_apart_without_locks(run, tmp_path, fault):
    env, folder = planted("file_system", fault), tmp_path / "run"
    process = run.start(ENDLESS, folder, env=env)
    wait_for((folder / "fields.xdmf").exists, process)
    try:
        assert "another run is writing" in run.refusal(ENDLESS, *ONE_STEP, output=folder, env=env)
    finally:
        process.kill()
    process.wait()
    assert run(ENDLESS, *ONE_STEP, output=folder, env=env).summary["steps"] == 1


@pytest.mark.long
def test_a_writer_on_another_node_counts_while_it_refreshes_its_marker(run, tmp_path):
    marker, done = tmp_path / "run/.writer.node7.4242", threading.Event()
    marker.parent.mkdir()
    marker.write_text("another/boot 4242 1\n")

    def refresh():
        while not done.wait(0.5):
            marker.write_text(marker.read_text() + "1")

    writer = threading.Thread(target=refresh)
    writer.start()
    try:
        assert "node7.4242" in run.refusal(SHORT, output=marker.parent)
    finally:
        done.set()
        writer.join()
    assert run(SHORT, output=marker.parent).summary["status"] == "finished" and not marker.exists()


def test_a_running_writer_refreshes_its_marker(run, tmp_path):
    process = run.start(ENDLESS, tmp_path / "run")
    try:
        wait_for((tmp_path / "run/fields.xdmf").exists, process)
        (marker,) = (tmp_path / "run").glob(".writer.*")
        before = marker.read_text()
        wait_for(lambda: marker.read_text() != before, process)
        assert process.poll() is None
    finally:
        process.kill()


def test_the_systems_own_error_is_reported(run):
    result = run.attempt(SHORT, env=planted("file_system", "stale"))
    assert result.returncode == 1 and "Stale file handle" in result.stderr and "space" not in result.stderr


def test_a_colon_in_the_path(run, tmp_path):
    output = run(SHORT, output="12:30/nfs:run", ranks=2, cwd=tmp_path)
    output.folder = tmp_path / output.folder
    assert_same_output(output, run(SHORT), 1e-12)


def test_a_resume_leaves_the_mesh_alone_and_a_new_start_does_not(run, tmp_path):
    case = scenes.cylinder(span_points=3)
    output = run(case, *ONE_STEP)
    stamps = {path: path.stat().st_mtime_ns for path in output.folder.glob("mesh*.h5")}
    run(case, "--resume", output=output.folder)
    assert len(stamps) == 2 and stamps == {path: path.stat().st_mtime_ns for path in stamps}

    (tmp_path / "new").mkdir()
    (tmp_path / "new/mesh.h5").write_text("of another grid")
    run(case, output=tmp_path / "new")
    assert read_groups(tmp_path / "new/mesh.h5").keys() == {"box", "ring"}


def test_grid_names_in_xdmf_are_distinct(run):
    case = scenes.cylinder()
    case["blocks"][0]["name"], case["particles"]["groups"][0]["name"] = "series", "instant"
    files = list(run(case).folder.glob("*.xdmf"))
    assert len(files) == 5
    for file in files:
        names = [grid.get("Name") for grid in ElementTree.parse(file).iter("Grid")]
        assert len(set(names)) == len(names) > 2, file
