"""Counts what the CUDA kernels do in one steady step, under the PTX simulator, and checks it against limits."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

SECTOR_BYTES, STAGES = 32, 5
HOT_SHARE = 0.01  # of the gas's traffic
PARTICLE_KERNELS = re.compile("Fly|Relocate|Sample|Kick|AmongWalls|AddViscosity")
SWEEP_KERNELS = re.compile("SolveAcrossLanes|solve_in_tiles")


@dataclass
class Kernel:
    threads: int
    coalesced: float
    """Percent, of loads or stores, whichever is worse."""
    registers: int


@dataclass
class Profile:
    size: int
    """The benchmark's points or particles."""
    kernels: dict[str, Kernel]
    traffic: Counter[str]
    totals: Counter[str]


def profile(options: argparse.Namespace, benchmark: str, size: float, steps: int) -> Profile:
    command = [options.simulator, options.khamsin, "bench", benchmark, f"--size={size}", f"--steps={steps}"]
    with tempfile.NamedTemporaryFile("r") as file:
        environment = os.environ | {"PTXSIM_PROFILE": file.name}
        printed = subprocess.run(
            command, env=environment, stdout=subprocess.PIPE, text=True, check=True
        ).stdout
        rows, totals = file.read().split("\n\n")
    result = Profile(
        int(re.findall(rf"^{benchmark}\s+(\d+)", printed, re.MULTILINE)[0]), {}, Counter(), Counter()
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


def steady_step(options: argparse.Namespace, benchmark: str) -> Profile:
    """What one more step adds."""
    fewer, more = (profile(options, benchmark, options.size, steps) for steps in (1, 2))
    return Profile(more.size, more.kernels, more.traffic - fewer.traffic, more.totals - fewer.totals)


def short(name: str) -> str:
    """A kernel is known by the loop body that it runs."""
    plain = re.sub(
        r"khamsin::|\(anonymous namespace\)::|void |for_each_kernel<|AtPoint<|AtRowEntry<", "", name
    )
    return re.sub(r"__nv_hdl_wrapper_t<.*?&\(?", "", plain).split("(")[0][:44]


def measure(options: argparse.Namespace) -> list[tuple[str, float, str, float | None]]:
    """Rows of a name, a count, which side of its limit it must be on, and the limit."""
    cube = profile(options, "gas.curvilinear", 1 / 27, 1)
    sweep_threads = min(kernel.threads for name, kernel in cube.kernels.items() if SWEEP_KERNELS.search(name))
    points = profile(options, "gas.cascade", options.size, 1).size
    step = steady_step(options, "particles.lagrange4")
    gas = Counter({name: count for name, count in step.traffic.items() if not PARTICLE_KERNELS.search(name)})
    hot = [name for name, count in gas.most_common() if count >= HOT_SHARE * gas.total()]

    print(f"{'hot gas kernel':46}{'bytes/point/stage':>18}{'coalesced':>11}{'registers':>11}")
    for name in hot:
        kernel = step.kernels[name]
        print(
            f"{short(name):46}{gas[name] / points / STAGES:18.0f}{kernel.coalesced:10.1f}%{kernel.registers:11}"
        )
    print()
    return [
        ("least coalesced hot gas kernel, %", min(step.kernels[name].coalesced for name in hot), ">=", 85),
        ("gas traffic, bytes/point/stage", gas.total() / points / STAGES, "<=", 1400),
        ("particle traffic, bytes/particle/step", (step.traffic.total() - gas.total()) / step.size, "", None),
        ("launches in a step", step.totals["launches"], "", None),
        ("allocations in a step", step.totals["device_allocations"], "<=", 0),
        ("bytes copied to the host in a step", step.totals["copies_device_to_host.bytes"], "<=", 1024),
        ("waits for the device in a step", step.totals["host_synchronisations"], "<=", 3),
        (
            "threads of a sweep at 128^3, from 32^3",
            sweep_threads * (128**3 / cube.size) ** (2 / 3),
            ">=",
            50000,
        ),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/counts", description=__doc__)
    parser.add_argument("simulator", type=Path, help="ptxsim's run script")
    parser.add_argument("--khamsin", type=Path, default=Path("build/cuda/khamsin"), help="the CUDA build")
    parser.add_argument("--size", type=float, default=1 / 3, help="as for khamsin bench")
    misses = 0
    for name, count, side, limit in measure(parser.parse_args()):
        is_miss = limit is not None and (count < limit if side == ">=" else count > limit)
        verdict = "" if limit is None else f"  {side} {limit}: {'MISS' if is_miss else 'ok'}"
        print(f"{name:46}{count:18.0f}{verdict}")
        misses += is_miss
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
