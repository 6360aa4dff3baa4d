"""Counts what the CUDA kernels do in a steady step, under the PTX simulator, and checks the limits."""

import argparse
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from khamsin_tools.simulator_profile import Profile, local_bytes, profile, short

CASCADE = Path(__file__).resolve().parents[2] / "cases/compressor_cascade/reduced.yaml"
STEP, STAGES, PARTICLES = 2**-16, 5, 30_000
HOT_SHARE = 0.03  # of the gas's traffic
PARTICLE_KERNELS = re.compile("Drift|Relocate|Sample|Kick|AmongWalls|AddViscosity")
READ_TWICE = 32
"""Bytes a point and stage that the simulator misses: one launch reads u, v, w and T along i and j."""
BLOCKS = (
    ("100x60x16", "double", 850),
    ("100x60x16", "mixed", 580),
    ("1152x4x16", "double", 850),
    ("10000x4x4", "double", 900),
    ("8x8x1024", "double", 850),
    ("200x100x1", "double", 930),
)
"""With the most bytes a point and stage. A short span shares a column's metrics among fewer points."""
STEPS_BEFORE_REPLAY = 11
BLOCK = """
flow: {reynolds: 100, mach: 0.2, initial: {u: -0.3*y, v: 0.3*x, w: 0.1*sin(x + z)}}
span: {length: 2*pi, points: %(k)d}
blocks:
  - name: block
"""
ANNULUS = """
    annulus: {center: [0, 0], radii: [1, 3], points: [%(i)d, %(j)d], wall_spacing: 1/%(j)d}
    boundaries: {inner: {type: wall, T: 1}, outer: wall}
"""
BOX = """
    box: {x: [0, %(i)d/30], y: [0, 1], points: [%(i)d, %(j)d], periodic: [x, y]}
"""
NARROWEST_ANNULUS = 30
"""A thinner block is a periodic box, or its walls would count for more than its sweeps."""

Local = dict[str, int] | None
Row = tuple[str, float, str, float | None]
"""A name, a count, which side of its limit it must be on, and the limit."""


def steady_step(
    options: argparse.Namespace, case: Path, *settings: str, after: int = 1, smoothing: str = "none"
) -> Profile:
    """What one more step adds to a run."""
    fewer, more = (
        profile(
            options.simulator,
            options.khamsin,
            case,
            [*settings, f"time={{step: {STEP}, end: {steps * STEP}, smoothing: {smoothing}}}"],
        )
        for steps in (after, after + 1)
    )
    return more - fewer


def gas_rows(step: Profile, most_bytes: int | None, local: Local) -> Iterator[Row]:
    gas = Counter({name: count for name, count in step.traffic.items() if not PARTICLE_KERNELS.search(name)})
    hot = [name for name, count in gas.most_common() if count >= HOT_SHARE * gas.total()]
    columns = f"{'bytes/point/stage':>18}{'wavefronts':>11}{'coalesced':>11}{'registers':>11}{'warps':>7}"
    print(f"  {'hot gas kernel':32}{columns}")
    work = step.points * STAGES
    for name in hot:
        kernel = step.kernels[name]
        shape = f"{kernel.coalesced:10.1f}%{kernel.registers:11}{kernel.resident_warps:7}"
        print(f"  {short(name):32}{gas[name] / work:18.0f}{step.wavefronts[name] / work:11.1f}{shape}")
    yield "gas traffic, bytes/point/stage", gas.total() / work + READ_TWICE, "<=", most_bytes
    least = sum(map(step.least_seconds, gas))
    yield "least time on an A100, ps/point/stage", 1e12 * least / work, "", None
    yield "the same, % of the memory's bound", 100 * least / sum(map(step.memory_seconds, gas)), "<=", 115
    yield "least coalesced hot kernel, %", min(step.kernels[name].coalesced for name in hot), ">=", 85
    yield (
        "fewest resident warps of a hot kernel",
        min(step.kernels[name].resident_warps for name in hot),
        ">=",
        12,
    )
    if local is not None:
        yield "most local memory of a hot kernel, bytes", max(local[short(name)] for name in hot), "<=", 0


@contextmanager
def block_case(shape: str) -> Iterator[Path]:
    sizes = dict(zip("ijk", map(int, shape.split("x")), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "block.yaml")
        case.write_text((BLOCK + (ANNULUS if sizes["j"] >= NARROWEST_ANNULUS else BOX)) % sizes)
        yield case


def block_rows(
    options: argparse.Namespace, shape: str, precision: str, most_bytes: int | None, local: Local
) -> Iterator[Row]:
    with block_case(shape) as case:
        yield from gas_rows(steady_step(options, case, f"flow.precision={precision}"), most_bytes, local)


def smoothed_rows(options: argparse.Namespace, local: Local) -> Iterator[Row]:
    with block_case("100x60x16") as case:
        step = steady_step(options, case, "flow.precision=mixed", smoothing="{length: 0.03}")
    yield from gas_rows(step, None, local)


def replay_rows(options: argparse.Namespace) -> Iterator[Row]:
    with block_case("30x30x8") as case:
        step = steady_step(options, case, f"statistics={{every: {STEP}}}", after=STEPS_BEFORE_REPLAY)
    totals = step.totals
    yield "coalescing of the statistics, %", step.kernel("add_row_means").coalesced, ">=", 85
    calls = totals["launches"] - totals["replayed.kernels"] + totals["replayed.graphs"]
    yield "kernels", totals["launches"], "", None
    yield "graphs", totals["replayed.graphs"], "<=", 1
    yield "launches of kernels and graphs", calls, "<=", 10


def cascade_rows(options: argparse.Namespace, local: Local) -> Iterator[Row]:
    step = steady_step(
        options,
        CASCADE,
        "flow.start_from=null",
        "flow.precision=double",
        "statistics=null",
        "flow.initial={u: 0.75*tanh(30*wall_distance), v: 0.65*tanh(30*wall_distance)}",
        f"span.points={options.span_points}",
        *(
            f"particles.groups.{name}.release=[{{region: {{}}, count: {PARTICLES // 2}}}]"
            for name in ("sand", "grit")
        ),
    )
    yield from gas_rows(step, 950, local)
    of_particles = sum(count for name, count in step.traffic.items() if PARTICLE_KERNELS.search(name))
    yield "particle traffic, bytes/particle/step", of_particles / PARTICLES, "", None
    yield "coalescing of the interpolation, %", step.kernel("SampleFields").coalesced, ">=", 50
    least = sum(step.least_seconds(name) for name in step.traffic if PARTICLE_KERNELS.search(name))
    yield "least time on an A100, ps/particle/step", 1e12 * least / PARTICLES, "", None
    at_walls = step.kernel("DriftAmongWalls").threads
    yield "threads of the wall kernel, % of the particles", 100 * at_walls / (PARTICLES // 2), "<=", 15
    if local is not None:
        yield "local memory of the interpolation, bytes", local["SampleFields"], "<=", 0
    yield "arithmetic, flop/point/stage", step.flops.total() / step.points / STAGES, "", None
    yield "launches in a step", step.totals["launches"], "<=", 100
    yield "allocations in a step", step.totals["device_allocations"], "<=", 0
    yield "bytes copied to the host in a step", step.totals["copies_device_to_host.bytes"], "<=", 1024
    yield "waits for the device in a step", step.totals["host_synchronisations"], "<=", 3


def report(title: str, rows: Iterator[Row]) -> int:
    """Returns the number of misses."""
    print(title, flush=True)
    misses = 0
    for name, count, side, limit in rows:
        is_miss = limit is not None and (count < limit if side == ">=" else count > limit)
        verdict = "" if limit is None else f"  {side} {limit}: {'MISS' if is_miss else 'ok'}"
        print(f"  {name:48}{count:8.0f}{verdict}")
        misses += is_miss
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/counts", description=__doc__)
    parser.add_argument("simulator", type=Path, help="ptxsim's run script")
    parser.add_argument("--khamsin", type=Path, default=Path("build/cuda/khamsin"), help="the CUDA build")
    parser.add_argument("--span-points", type=int, default=16, help="of the cascade")
    parser.add_argument(
        "--block",
        action="append",
        metavar="IxJxK",
        help="count a block of these points, and not the usual ones; repeat it for more",
    )
    options = parser.parse_args()
    local = local_bytes(options.khamsin)
    if local is None:
        print("note: there is no cuobjdump, so local memory is not checked")
    misses = report("the reduced cascade", cascade_rows(options, local))
    blocks = [(shape, "double", None) for shape in options.block] if options.block else BLOCKS
    for shape, precision, most_bytes in blocks:
        rows = block_rows(options, shape, precision, most_bytes, local)
        misses += report(f"{shape} points in {precision} precision", rows)
    misses += report("100x60x16 points, mixed and smoothed across the walls", smoothed_rows(options, local))
    misses += report("a step that is replayed, with statistics", replay_rows(options))
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
