"""`check` foretells the peak of memory, and a run is held against its job's limit."""

import json
import os
import sys
from pathlib import Path

import pytest

from support import KHAMSIN, annulus, between_ends, box, group, launch, make_case

pytestmark = pytest.mark.long

# Each rank starts under this, which prints the most memory that it held.
PEAK = """import os, sys
_, status, usage = os.wait4(os.fork() or os.execv(sys.argv[1], sys.argv[1:]), 0)
os.write(1, b"peak %d\\n" % (1024 * usage.ru_maxrss))
sys.exit(os.waitstatus_to_exitcode(status))"""


def cylinder(scale, span_points, groups=None, **more):
    inflow = {"type": "inflow", "u": 1, "turbulence": {"intensity": 0.05, "length": 0.5}}
    blocks = [
        box((0, 5), (0, 3), (50 * scale, 30 * scale), left=inflow, right={"type": "outflow", "sponge": 1}),
        annulus((2, 1.5), (0.4, 1.2), (40 * scale, 12 * scale), inner="wall"),
    ]
    return make_case(blocks, 2e-5, groups, step=1e-5, span=(1, span_points), **more)


def sand(count, region=None, **settings):
    return [group(density=100, diameter=1e-4, release={"region": region or {}, "count": count}, **settings)]


CASES = {
    "cube": make_case([box(points=(128, 128))], 2e-4, step=1e-4, span=(1, 96), heat_source="x"),
    "overset": cylinder(3, 64, statistics={"start": 0}, output={"fields": {"extra": ["vorticity"]}}),
    "short span": cylinder(10, 4, sand(1000), statistics={"start": 0}),
    "plane": cylinder(16, 1),
    "particles": cylinder(1, 8, sand(1_200_000)),
    "two-way": cylinder(3, 32, sand(500_000, spin=True, heat=True), particles={"coupling": "two_way"}),
    "one corner": cylinder(1, 8, sand(900_000, {"x": [0.2, 0.5], "y": [0.2, 0.5]})),
}


def peaks_of(file, folder, ranks, *arguments):
    command = ["-c", PEAK, KHAMSIN, "run", file, "--output", folder, *arguments]
    result = launch(command, ranks=ranks, binary=sys.executable)
    assert result.returncode == 0, result.stderr
    return sorted(int(line.split()[1]) for line in result.stdout.splitlines() if line.startswith("peak"))


def peak_of(file, folder, ranks, *arguments):
    return peaks_of(file, folder, ranks, *arguments)[-1]


@pytest.mark.parametrize(
    ("name", "ranks"),
    [*((name, 1) for name in list(CASES)[:-1]), ("overset", 2), ("particles", 2), ("one corner", 2)],
)
def test_the_estimate_is_within_a_tenth_and_never_low(run, name, ranks):
    file, folder = run.prepare(CASES[name])
    assert launch(["check", file, "--output", folder, "--ranks", ranks]).returncode == 0
    estimate = json.loads((folder / "check.json").read_text())["memory_bytes"]
    peaks = peak_of(file, folder, ranks, "--walltime", "0:0:0"), peak_of(file, folder, ranks, "--resume")
    print(f"{name} on {ranks}: estimate {estimate}, peaks {peaks}")
    assert max(peaks) <= estimate <= 1.1 * max(peaks)


def test_a_whole_run_takes_at_most_250_bytes_a_point(run):
    output = {"fields": {"extra": ["vorticity", "q_criterion"]}, "checkpoint": {"every": 1e-4}}
    ring = annulus((0, 0), (1, 3), (160, 128), "wall", "wall")
    file, folder = run.prepare(
        make_case([ring], 1e-4, step=1e-4, span=(1, 96), output=output, statistics={"start": 0})
    )
    assert peak_of(file, folder, 1) <= 250 * 160 * 128 * 96


def test_only_the_first_rank_holds_a_file_of_seeds(run):
    """They take 96 bytes each, and are never released."""
    peaks = []
    for count in (100_000, 1_000_000):
        (run.folder / "seeds.csv").write_text("x,y\n" + "0.25,0.5\n" * count)
        seeded = [group(release={"file": "seeds.csv", "start": 1}, tracer=True)]
        peaks.append(peaks_of(*run.prepare(make_case([box()], 1e-3, seeded)), 2))
    assert peaks[1][0] - peaks[0][0] < 5e6 < 80e6 < peaks[1][1] - peaks[0][1]


@pytest.mark.extended
def test_ten_times_the_points_and_particles_on_ten_times_the_ranks_take_no_more_on_each(run):
    """Between end walls, with statistics, phases, hits and a resume. The plane stays as it is."""
    peaks = []
    for times in (1, 10):
        case = make_case([box(points=(80, 80), bottom="wall", top="wall")], 2e-4, sand(50_000 * times), 1e-4)
        case["statistics"] = {"phases": {"period": 2e-4, "count": 2}}
        file, folder = run.prepare(between_ends(case, times, 24 * times, "wall"))
        peaks_of(file, folder, 2 * times, "--set=time.end=1e-4")
        peaks.append(peaks_of(file, folder, 2 * times, "--resume"))
    print(peaks)
    assert peaks[1][10] < 1.25 * peaks[0][0]


@pytest.fixture
def small_cgroup():
    """A control group of 300 MB inside this process's own, where the system lets us make one."""
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controller, path = line.split(":", 2)
        folder = Path(f"/sys/fs/cgroup/{controller}{path}/khamsin_test_{os.getpid()}")
        limit = {"memory": "memory.limit_in_bytes", "": "memory.max"}.get(controller)
        if limit and (folder.parent / limit).exists() and os.access(folder.parent, os.W_OK):
            folder.mkdir()
            try:
                if (folder / limit).exists():
                    (folder / limit).write_text("300000000")
                    yield lambda folder=folder: (folder / "cgroup.procs").write_text("0")
                    return
            finally:
                folder.rmdir()
    pytest.skip("this user cannot make a control group")


def test_the_cgroup_is_the_limit(run, small_cgroup):
    assert "the job's cgroup has 0.3 GB" in run.refusal(CASES["cube"], preexec_fn=small_cgroup)
    assert "this job's cgroup" in run.attempt(CASES["cube"], command="check", preexec_fn=small_cgroup).stderr
    assert run(CASES["cube"], "--set", "span.points=32", preexec_fn=small_cgroup).summary["steps"] == 2
