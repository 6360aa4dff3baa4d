"""What the PTX simulator counts in a run of the CUDA build."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

SECTOR_BYTES = 32
# What an A100 does in a second. A wavefront is one cycle of a multiprocessor's path to its cache.
A100_BYTES, A100_WAVEFRONTS, A100_FLOPS = 1.7e12, 1.5e11, 9.7e12


@dataclass
class Kernel:
    coalesced: float
    """The bytes that its warps ask for, in percent of the sectors that they touch."""
    registers: int
    threads: int
    """Of its largest launch."""
    resident_warps: int = 0


@dataclass
class Profile:
    points: int
    kernels: dict[str, Kernel] = field(default_factory=dict)
    traffic: Counter[str] = field(default_factory=Counter)
    """Bytes of each kernel, with its round trips."""
    wavefronts: Counter[str] = field(default_factory=Counter)
    flops: Counter[str] = field(default_factory=Counter)
    totals: Counter[str] = field(default_factory=Counter)

    def __sub__(self, other: "Profile") -> "Profile":
        return Profile(
            self.points,
            self.kernels,
            self.traffic - other.traffic,
            self.wavefronts - other.wavefronts,
            self.flops - other.flops,
            self.totals - other.totals,
        )

    def kernel(self, part_of_name: str) -> Kernel:
        """The one with the most traffic."""
        return next(self.kernels[name] for name, _ in self.traffic.most_common() if part_of_name in name)

    def memory_seconds(self, name: str) -> float:
        return self.traffic[name] / A100_BYTES

    def least_seconds(self, name: str) -> float:
        """Of a kernel on an A100, by the tightest of the three bounds."""
        return max(
            self.memory_seconds(name), self.wavefronts[name] / A100_WAVEFRONTS, self.flops[name] / A100_FLOPS
        )


def read_profile(file: Path, points: int) -> Profile:
    result = Profile(points)
    rows, totals = file.read_text().split("\n\n")
    for row in rows.splitlines()[2:]:
        launches, threads, loaded, stored, read, written, loads, stores, flops, registers, name = row.split(
            maxsplit=10
        )
        touched = sum(
            int(size) / float(share) for size, share in ((loaded, loads), (stored, stores)) if share != "-"
        )
        coalesced = (int(loaded) + int(stored)) / touched if touched > 0 else 100
        result.kernels[name] = Kernel(coalesced, int(registers), int(threads))
        result.traffic[name] = SECTOR_BYTES * (int(read) + int(written))
        result.flops[name] = int(flops)
        result.totals["launches"] += int(launches)
    for name, _, count, *amount in (line.split() for line in totals.splitlines()):
        result.totals.update({name: int(count), f"{name}.bytes": int(amount[-1]) if amount else 0})
    for row in Path(f"{file}.shapes").read_text().splitlines()[1:]:
        round_trips, _, _, warps, name = row.split(maxsplit=4)
        result.traffic[name] += int(round_trips)
        result.kernels[name].resident_warps = int(warps)
    for row in Path(f"{file}.chip").read_text().splitlines()[1:]:
        _, of_global, of_shared, _, name = row.split(maxsplit=4)
        result.wavefronts[name] = int(of_global) + int(of_shared)
    return result


def profile(simulator: Path, khamsin: Path, case: Path, settings: list[str]) -> Profile:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(
            [
                simulator,
                khamsin,
                "run",
                case,
                "--output",
                folder / "run",
                *(f"--set={one}" for one in settings),
            ],
            env=os.environ | {"PTXSIM_PROFILE": str(folder / "profile")},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        summary = json.loads((folder / "run/summary.json").read_text())
        result = read_profile(folder / "profile", summary["points"])
        result.totals.update({f"replayed.{what}": count for what, count in summary["replayed"].items()})
        return result


def short(name: str) -> str:
    """A kernel is known by the loop body that it runs."""
    wrappers = (
        r"(for_each_\w*kernel|sum_in_teams_kernel|AtPoint|AtRowEntry|InStages|JoinedLoops|OnSide)<"
        r"|sweep_span_tiles<(NoStep, )?"
    )
    plain = re.sub(wrappers, "", re.sub(r"khamsin::|\(anonymous namespace\)::|void ", "", name))
    return re.sub(r"__nv_hdl_wrapper_t<.*?&\(?", "", plain).split("(")[0].split("<")[0].rstrip("> ")


def local_bytes(khamsin: Path) -> dict[str, int] | None:
    """The most local memory of any kernel of each short name, if the toolkit has the program that tells."""
    program = shutil.which("cuobjdump") or next(
        Path(sysconfig.get_path("purelib")).glob("nvidia/*/bin/cuobjdump"), None
    )
    if program is None:
        return None
    listing = subprocess.run(
        [program, "--dump-resource-usage", khamsin], capture_output=True, text=True, check=True
    ).stdout
    listing = subprocess.run(["c++filt"], input=listing, capture_output=True, text=True, check=True).stdout
    most: dict[str, int] = {}
    for name, stack, local in re.findall(r"Function (.*):\n.*STACK:(\d+).*LOCAL:(\d+)", listing):
        most[short(name)] = max(most.get(short(name), 0), int(stack) + int(local))
    return most
