"""Counts what the CUDA kernels do in a steady step, under the PTX simulator, and checks the limits."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).resolve().parents[2] / "cases"
STEP, PARTICLES = 1e-4, 30_000
SECTOR_BYTES, STAGES = 32, 5
HOT_SHARE = 0.01  # of the gas's traffic
PARTICLE_KERNELS = re.compile("Drift|Relocate|Sample|Kick|AmongWalls|AddViscosity|WallClearance")
SWEEP_KERNELS = re.compile("SolveAcrossLanes|solve_in_tiles")


@dataclass
class Kernel:
    threads: int
    coalesced: float
    """Percent, of loads or stores, whichever is worse."""
    registers: int


@dataclass
class Profile:
    points: int
    kernels: dict[str, Kernel]
    traffic: Counter[str]
    totals: Counter[str]


def profile(options: argparse.Namespace, case: str, steps: int, *settings: str) -> Profile:
    overrides = [f"--set={setting}" for setting in (*settings, f"time={{step: {STEP}, end: {steps * STEP}}}")]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [
                options.simulator,
                options.khamsin,
                "run",
                CASES / case,
                "--output",
                f"{folder}/run",
                *overrides,
            ],
            env=os.environ | {"PTXSIM_PROFILE": f"{folder}/profile"},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        rows, totals = Path(folder, "profile").read_text().split("\n\n")
        result = Profile(
            json.loads(Path(folder, "run/summary.json").read_text())["points"], {}, Counter(), Counter()
        )
    for row in rows.splitlines()[2:]:
        launches, threads, _, _, read, written, loads, stores, flops, registers, name = row.split(maxsplit=10)
        coalesced = min((float(share) for share in (loads, stores) if share != "-"), default=100)
        result.kernels[name] = Kernel(int(threads), coalesced, int(registers))
        result.traffic[name] = SECTOR_BYTES * (int(read) + int(written))
        result.totals.update({"launches": int(launches), "flops": int(flops)})
    for name, _, count, *amount in (line.split() for line in totals.splitlines()):
        result.totals.update({name: int(count), f"{name}.bytes": int(amount[-1]) if amount else 0})
    return result


def steady_step(options: argparse.Namespace) -> Profile:
    """What a second step adds to a run of the reduced cascade."""
    settings = (
        "flow.start_from=null",
        "statistics=null",
        "flow.initial={u: 0.75, v: 0.65}",
        f"span.points={options.span_points}",
        f"particles.groups.sand.release=[{{region: {{}}, count: {PARTICLES}}}]",
    )
    fewer, more = (profile(options, "compressor_cascade/reduced.yaml", steps, *settings) for steps in (1, 2))
    return Profile(more.points, more.kernels, more.traffic - fewer.traffic, more.totals - fewer.totals)


def short(name: str) -> str:
    """A kernel is known by the loop body that it runs."""
    plain = re.sub(
        r"khamsin::|\(anonymous namespace\)::|void |for_each_kernel<|AtPoint<|AtRowEntry<", "", name
    )
    return re.sub(r"__nv_hdl_wrapper_t<.*?&\(?", "", plain).split("(")[0].split("<")[0].rstrip("> ")


def measure(options: argparse.Namespace) -> list[tuple[str, float, str, float | None]]:
    """Rows of a name, a count, which side of its limit it must be on, and the limit."""
    cube = profile(
        options, "taylor_green_3d/case.yaml", 1, "span.points=32", "blocks.box.box.points=[32, 32]"
    )
    sweep_threads = min(kernel.threads for name, kernel in cube.kernels.items() if SWEEP_KERNELS.search(name))
    step = steady_step(options)
    gas = Counter({name: count for name, count in step.traffic.items() if not PARTICLE_KERNELS.search(name)})
    hot = [name for name, count in gas.most_common() if count >= HOT_SHARE * gas.total()]

    print(f"{'hot gas kernel':46}{'bytes/point/stage':>18}{'coalesced':>11}{'registers':>11}")
    for name in hot:
        kernel, share = step.kernels[name], gas[name] / step.points / STAGES
        print(f"{short(name):46}{share:18.0f}{kernel.coalesced:10.1f}%{kernel.registers:11}")
    print()
    return [
        ("least coalesced hot gas kernel, %", min(step.kernels[name].coalesced for name in hot), ">=", 85),
        ("gas traffic, bytes/point/stage", gas.total() / step.points / STAGES, "<=", 1400),
        ("particle traffic, bytes/particle/step", (step.traffic.total() - gas.total()) / PARTICLES, "", None),
        ("arithmetic, flop/point/stage", step.totals["flops"] / step.points / STAGES, "", None),
        ("launches in a step", step.totals["launches"], "", None),
        ("allocations in a step", step.totals["device_allocations"], "<=", 0),
        ("bytes copied to the host in a step", step.totals["copies_device_to_host.bytes"], "<=", 1024),
        ("waits for the device in a step", step.totals["host_synchronisations"], "<=", 3),
        (
            "threads of a sweep at 128^3, from 32^3",
            sweep_threads * (128**3 / cube.points) ** (2 / 3),
            ">=",
            50000,
        ),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/counts", description=__doc__)
    parser.add_argument("simulator", type=Path, help="ptxsim's run script")
    parser.add_argument("--khamsin", type=Path, default=Path("build/cuda/khamsin"), help="the CUDA build")
    parser.add_argument("--span-points", type=int, default=16, help="of the cascade")
    misses = 0
    for name, count, side, limit in measure(parser.parse_args()):
        is_miss = limit is not None and (count < limit if side == ">=" else count > limit)
        verdict = "" if limit is None else f"  {side} {limit}: {'MISS' if is_miss else 'ok'}"
        print(f"{name:46}{count:18.0f}{verdict}")
        misses += is_miss
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
