"""A run that is stopped, killed or starved of disk loses nothing."""

import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import scenes
from khamsin_tools.output import Output, read_attributes
from support import (
    KHAMSIN,
    KHAMSIN_CPU,
    arrays_of,
    assert_same_output,
    box,
    group,
    make_case,
    planted,
    start,
    wait_for,
)

CASE = scenes.cylinder(span_points=3, start_of_averages=0.06)
CASE["output"]["checkpoint"] = {"every": 0.03}
ONE_STEP = ("--resume", "--walltime", "00:00:00")


@pytest.fixture(scope="module")
def unbroken(shared_run):
    return {ranks: shared_run(CASE, ranks=ranks, binary=KHAMSIN_CPU) for ranks in (1, 2)}


def workers(process):
    """The solver's own processes under a launcher."""
    found, pending = [], [process.pid]
    while pending:
        pid = pending.pop()
        pending += map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
        found += [pid] if Path(f"/proc/{pid}/exe").resolve() == Path(KHAMSIN).resolve() else []
    return found


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.long)])
def test_stopping_at_every_step_changes_no_bit(run, unbroken, tmp_path, ranks):
    stops = []
    while (output := run(CASE, *ONE_STEP, output=tmp_path / "run", ranks=ranks)).summary[
        "status"
    ] == "stopped":
        stops.append(output.summary["time"])
        assert output.times("fields")[-1] == output.history["time"][-1] == stops[-1]
    assert min(stops) < 0.06 < max(stops) and 0.06 in stops  # before, at and after the start of averaging
    assert_same_output(output, unbroken[ranks], 0)
    assert len(output.snapshots("checkpoint")) == 2
    assert_same_output(
        run(CASE, "--resume", output=output.folder), unbroken[ranks], 0
    )  # with nothing left to do


@pytest.mark.parametrize(
    "scene",
    [scenes.channel(), scenes.wind_tunnel(), scenes.dust(colliding=True), scenes.bent_pipe(), scenes.wheel()],
)
def test_controls_and_averages_resume(run, tmp_path, scene):
    for _ in range(3):
        assert run(scene, *ONE_STEP, output=tmp_path / "run").summary["status"] == "stopped"
    assert_same_output(run(scene, "--resume", output=tmp_path / "run"), run(scene), 0)


def test_resuming_on_other_ranks(run, unbroken, tmp_path):
    for ranks, end in ((3, 0.06), (1, 0.12)):
        run(CASE, *ONE_STEP, output=tmp_path / "run", ranks=5 - ranks)
        output = run(CASE, "--resume", "--set", f"time.end={end}", output=tmp_path / "run", ranks=ranks)
    assert_same_output(output, unbroken[1], 1e-10)


@pytest.mark.gpu
def test_resuming_on_the_other_back_end(run, unbroken, tmp_path):
    run(CASE, "--set", "time.end=0.06", output=tmp_path / "run", binary=KHAMSIN_CPU)
    assert run(CASE, *ONE_STEP, output=tmp_path / "run").summary["backend"] == "cuda"
    assert_same_output(run(CASE, "--resume", output=tmp_path / "run", binary=KHAMSIN_CPU), unbroken[1], 1e-10)


ENDLESS = make_case([box(points=(32, 32))], 1e6, initial={"u": "sin(2*pi*y)"})


@pytest.mark.parametrize(
    ("stop", "ranks"),
    [(signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGUSR1, 1), (signal.SIGTERM, 2), (signal.SIGINT, 2)],
)
def test_a_signal_to_one_rank_stops_all_cleanly(run, tmp_path, stop, ranks):
    output = Output(tmp_path / "run")
    process = run.start(ENDLESS, output.folder, ranks=ranks)
    wait_for((output.folder / "fields.xdmf").exists, process)
    os.kill(workers(process)[-1], stop)
    assert process.wait(60) == 0
    assert (output.summary["status"], output.summary["stop_reason"]) == ("stopped", "signal")
    assert read_attributes(output.snapshots("checkpoint")[-1])["time"] == output.summary["time"] > 0


@pytest.mark.extended
def test_a_stalled_rank_is_reported_after_the_walltime(run):
    file, folder = run.prepare(ENDLESS)
    process = start(["run", file, "--output", folder, "--walltime=00:00:04"], ranks=2)
    wait_for((folder / "fields.xdmf").exists, process)
    os.kill(stalled := workers(process)[-1], signal.SIGSTOP)
    time.sleep(11)
    os.kill(stalled, signal.SIGCONT)
    assert "has stalled" in process.communicate(timeout=60)[0] and process.returncode == 0


def test_a_stalled_rank_ends_the_job(run):
    file, folder = run.prepare(ENDLESS)
    settings = ["--set=output.checkpoint.minutes=0.005"]
    process = start(["run", file, "--output", folder, *settings], ranks=2, env={"KHAMSIN_STALL_SECONDS": "1"})
    wait_for((folder / "checkpoint_000002.h5").exists, process)
    os.kill(workers(process)[-1], signal.SIGSTOP)
    assert "has stalled. Continue from" in process.communicate(timeout=120)[0] and process.returncode != 0
    assert "resuming from" in run.attempt(ENDLESS, "--resume", "--walltime=00:00:01", output=folder).stdout


def test_a_run_stops_a_minute_before_the_end_of_its_slurm_job(run):
    output = run(ENDLESS, env={"SLURM_JOB_END_TIME": str(int(time.time()) + 62)})
    assert output.summary["stop_reason"] == "walltime"


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_file_named_stop_stops_the_run_and_is_removed(run, tmp_path, ranks):
    output = Output(tmp_path / "run")
    process = run.start(ENDLESS, output.folder, ranks=ranks)
    wait_for((output.folder / "fields.xdmf").exists, process)
    (output.folder / "STOP").touch()
    assert process.wait(60) == 0 and not (output.folder / "STOP").exists()
    assert (output.summary["status"], output.summary["stop_reason"]) == ("stopped", "stop_file")
    assert read_attributes(output.snapshots("checkpoint")[-1])["time"] == output.summary["time"] > 0

    steps = output.summary["steps"]
    (output.folder / "STOP").touch()  # while the next job waits in the queue
    assert run(ENDLESS, "--resume", output=output.folder).summary["steps"] == steps + 1
    assert run(ENDLESS, *ONE_STEP, output=output.folder).summary["stop_reason"] == "walltime"


def test_two_runs_cannot_share_a_folder(run, tmp_path):
    process = run.start(ENDLESS, tmp_path / "run")
    wait_for((tmp_path / "run/fields.xdmf").exists, process)
    try:
        assert "another run is writing" in run.refusal(ENDLESS, "--resume", output=tmp_path / "run")
    finally:
        process.terminate()
    assert process.wait(60) == 0
    assert "holds a run" in run.refusal(ENDLESS, output=tmp_path / "run")


def assert_readable(folder):
    arrays_of(folder)
    for index in folder.glob("*.xdmf"):
        ElementTree.parse(index)


@pytest.mark.long
@pytest.mark.extended
def test_thirty_kills(run, tmp_path):
    case = scenes.cylinder(span_points=3, end=1.5)
    case["output"]["checkpoint"] = {"every": 0.03}
    dice, folder, mid_write = random.Random(6), tmp_path / "run", 0
    for kill in range(30):
        process = run.start(case, folder)
        for line in process.stdout:
            if "output in" in line:
                break
        if kill % 5 == 4:  # however slow the machine, the run gets on
            kept = set(Output(folder).snapshots("checkpoint"))
            wait_for(lambda kept=kept: set(Output(folder).snapshots("checkpoint")) - kept, process)
        time.sleep(dice.uniform(0, 0.03))
        draft = dice.choice(["checkpoint*", "fields_*", "particles_*", "impacts*"]) + ".part"
        wait_for(lambda draft=draft, kill=kill: kill % 2 or any(folder.glob(draft)), process)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        mid_write += any(folder.glob("*.h5.part"))
        assert_readable(folder)
    print("kills in mid-write:", mid_write)
    assert mid_write >= 5 and Output(folder).snapshots("checkpoint")
    assert_same_output(run(case, "--resume", output=folder), run(case), 0)


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: flip(data, 100),
        lambda data: flip(data, len(data) // 2),
    ],
)
def test_a_damaged_checkpoint_falls_back_to_the_one_before(run, unbroken, tmp_path, damage):
    output = Output(shutil.copytree(unbroken[1].folder, tmp_path / "run"))
    older, newest = output.snapshots("checkpoint")
    newest.write_bytes(damage(newest.read_bytes()))
    result = run.attempt(CASE, "--resume", output=output.folder)
    assert f"{newest.name} is damaged" in result.stderr and f"resuming from {older.name}" in result.stdout
    assert_same_output(output, unbroken[1], 0)

    for checkpoint in output.snapshots("checkpoint"):
        checkpoint.write_bytes(damage(checkpoint.read_bytes()))
    result = run.attempt(CASE, "--resume", output=output.folder)
    assert result.returncode == 1 and "every checkpoint is damaged" in result.stderr
    assert arrays_of(output.folder).keys() == arrays_of(unbroken[1].folder).keys()


@pytest.mark.long
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk_damages_nothing(run, tmp_path, ranks):
    """A limit on file size stands in for the disk. It has room for MPI's own files, not for a checkpoint."""
    case = make_case(
        [box(points=(128, 128))],
        0.002,
        step=5e-4,
        span=(1, 32),
        mach=0.5,
        initial={"u": "sin(2*pi*y)"},
        output={"fields": {"plane": 0}},
    )
    output = run(case, *ONE_STEP)
    before = output.snapshots("checkpoint")[0].read_bytes()
    limit = len(before) * 2 // 3
    result = run.attempt(
        case,
        *ONE_STEP,
        output=output.folder,
        ranks=ranks,
        env={"OMPI_MCA_btl_vader_segment_size": str(2**22)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (
        result.returncode == 1 and "checkpoint_000001.h5" in result.stderr and "free space" in result.stderr
    ), result.stderr
    assert [path.read_bytes() for path in output.folder.glob("checkpoint*.h5")] == [before]
    assert run(case, "--resume", output=output.folder).summary["steps"] == 4


@pytest.mark.long
def test_a_disk_that_fills_at_any_point_is_named(run):
    """Small arrays reach the disk only as their datasets are closed."""
    grains = [group(density=1e6, diameter=0.01, release={"region": {}, "count": 300, "velocity": [0, 30]})]
    every = {"checkpoint": {"every": 0.01}}
    case = make_case([box(points=(20, 20), bottom="wall", top="wall")], 0.1, grains, 0.002, output=every)
    failures = 0
    for limit in range(6000, 400_000, 23_000):
        result = run.attempt(case, env=planted("file_system", f"full_at {limit}"))
        failures += result.returncode
        assert result.returncode == 0 or (
            result.returncode == 1 and f"{result.output.folder}/" in result.stderr
        ), result.stderr
        assert run(case, "--resume", output=result.output.folder).summary["steps"] == 50
    assert failures > 10


def test_the_bytes_written_grow_in_proportion_to_the_hits(run):
    grains = [group(density=1e9, diameter=0.01, release={"region": {}, "count": 300, "velocity": [0, 10]})]
    case = make_case(
        [box(points=(8, 8), bottom="wall", top="wall")],
        4,
        grains,
        0.5,
        frozen=True,
        output={"checkpoint": {"every": 1}},
    )
    written = []
    for end in (4, 24):
        result = run.attempt(case, f"--set=time.end={end}", env=planted("file_system", "count"))
        written.append(int(result.stderr.split("bytes written:")[1]))
        ids = result.output.impacts["p"]["id"]
        assert np.array_equal(result.output.impacts["p"]["bounce"][ids == 7], np.arange((ids == 7).sum()))
        assert len(ids) == pytest.approx(3030 * end, rel=0.01) and not list(
            result.output.folder.glob("*.part")
        )
    assert written[1] < 8 * written[0]


def test_a_new_start_overwrites_nothing(run, tmp_path):
    output = run(ENDLESS, *ONE_STEP)
    output.snapshots("checkpoint")[0].unlink()
    assert "without its checkpoints" in run.refusal(ENDLESS, *ONE_STEP, output=output.folder)
    assert len(output.snapshots("fields")) == 2
    (tmp_path / "case.yaml").write_text("mine")
    assert "another case.yaml" in run.refusal(ENDLESS, output=tmp_path)
    assert (tmp_path / "case.yaml").read_text() == "mine"


def test_an_unwritable_folder_is_named(run, tmp_path):
    (tmp_path / "file").write_text("kept")
    assert "file/run: cannot write to this folder" in run.refusal(
        ENDLESS, output=tmp_path / "file/run", ranks=2
    )
    assert (tmp_path / "file").read_text() == "kept"


def test_what_a_resumed_run_may_change(run, unbroken, tmp_path):
    output = Output(shutil.copytree(unbroken[1].folder, tmp_path / "run"))
    for change, words in [
        ("blocks.ring.annulus.wall_spacing=0.03501", "grid"),
        ("span.points=4", "grid"),
        ("particles.groups.dust.spin=true", "particles"),
    ]:
        assert f"the case's {words}" in run.refusal(CASE, "--resume", "--set", change, output=output.folder)
    assert_same_output(output, unbroken[1], 0)
    run(CASE, "--resume", "--set", "time.end=0.2", "--set", "output.fields.every=0.05", output=output.folder)
    assert output.times("fields") == pytest.approx([0, 0.06, 0.12, 0.15, 0.2])
    assert (np.diff(output.history["step"]) > 0).all()


SHEAR = make_case([box()], 0.1, initial={"u": "0.1*sin(2*pi*y)"})


def test_a_finished_run_is_not_passed_off_as_a_changed_case(run):
    output = run(SHEAR)
    before = {path.name: path.read_bytes() for path in output.folder.iterdir()}
    message = run.refusal(SHEAR, "--resume", "--set", "flow.mach=0.3", output=output.folder)
    assert "nothing was run" in message and "flow.mach" in message
    assert {path.name: path.read_bytes() for path in output.folder.iterdir()} == before
    result = run.attempt(SHEAR, "--resume", "--set", "output.history.every=0.01", output=output.folder)
    assert result.returncode == 0 and "nothing was run" in result.stdout
    assert (output.folder / "case.yaml").read_bytes() == before["case.yaml"]


def test_a_resume_names_every_change_and_the_folder_remembers(run):
    output = run(SHEAR)
    changes = ["time.end=0.2", "flow.reynolds=1e1", "flow.prandtl=0.720", "flow.initial.v=1"]
    log = run.attempt(
        SHEAR, "--resume", *(f"--set={change}" for change in changes), output=output.folder
    ).stdout
    named = [line.removeprefix("changed: ") for line in log.splitlines() if line.startswith("changed: ")]
    assert named == [
        "flow.reynolds from 100 to 1e1",
        "flow.initial.v from 0 to 1 (the initial state is not used again)",
        "time.end from 0.1 to 0.2",
    ]
    own_case = output.folder / "case.yaml"
    own_case.write_text(own_case.read_text().replace("end: 0.2", "end: 0.3"))
    run(own_case, "--resume", output=output.folder)
    assert output.summary["changed_settings"] == [
        *(f"at time 0.1: {line}" for line in named),
        "at time 0.2: time.end from 0.2 to 0.3",
    ]


def test_an_error_on_one_rank_ends_the_job(run):
    case = make_case([box(points=(32, 8))], 1, initial={"u": "sqrt(0.9 - x)"})
    assert "rank 1: " in run.refusal(case, ranks=2, timeout=30)
