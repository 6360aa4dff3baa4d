"""Builds an earlier commit and this checkout alike, and times their benchmarks in alternating runs."""

import argparse
import os
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
FOLDER = CHECKOUT / "build/compare"
TIME = re.compile(r"^(\S+) +\d+ +([\d.]+) ns/", re.MULTILINE)
TRIAD = re.compile(r"STREAM (triad): ([\d.]+) ns")


def export(commit: str) -> Path:
    """Returns a folder with the commit's files."""
    found = subprocess.run(
        ["git", "-C", CHECKOUT, "rev-parse", "--verify", "--quiet", "--short", f"{commit}^{{commit}}"],
        capture_output=True,
        text=True,
        check=False,
    )
    if found.returncode != 0:
        sys.exit(f"tools/compare: '{commit}' is no commit of this checkout. `git log` lists them")
    source = FOLDER / found.stdout.strip()
    if not (source / "CMakeLists.txt").exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "-C", CHECKOUT, "archive", commit], capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    return source


def build(source: Path, name: str, options: argparse.Namespace) -> Path:
    folder = FOLDER / "-".join(filter(None, ["build", name, "cuda" if options.cuda else "", options.arch]))
    settings = ["-DKHAMSIN_TESTS=OFF", f"-DKHAMSIN_CUDA={'ON' if options.cuda else 'OFF'}"]
    if options.arch:
        settings += ["-DKHAMSIN_NATIVE=OFF", f"-DCMAKE_CXX_FLAGS=-march={options.arch}"]
    print(f"building {name} in {folder}", flush=True)
    subprocess.run(["cmake", "-S", source, "-B", folder, *settings], stdout=subprocess.DEVNULL, check=True)
    command = ["cmake", "--build", str(folder), "--parallel", str(options.jobs)]
    # Release 0.1 can fail for an object file that is not yet made, which the second try then finds.
    if subprocess.run(command, capture_output=True, check=False).returncode != 0:
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return folder / "khamsin"


def run_once(khamsin: Path, ranks: int, options: argparse.Namespace) -> dict[str, float]:
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    output = subprocess.run(
        [*launcher, str(khamsin), "bench", *options.benchmarks, "--size", str(options.size)],
        env={"OMP_NUM_THREADS": "1"} | dict(os.environ),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return {name: float(time) for name, time in TRIAD.findall(output) + TIME.findall(output)}


def median_times(
    programs: list[Path], options: argparse.Namespace
) -> dict[str, dict[tuple[Path, int], float]]:
    """For each benchmark, by program and number of ranks."""
    times: dict[str, dict[tuple[Path, int], list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in range(options.runs):
        for ranks in sorted({1, options.ranks}):
            for program in programs if run % 2 == 0 else reversed(programs):
                for name, time in run_once(program, ranks, options).items():
                    times[name][program, ranks].append(time)
    return {
        name: {key: statistics.median(all_runs) for key, all_runs in row.items()}
        for name, row in times.items()
    }


def report(times: dict[str, dict[tuple[Path, int], float]], then: Path, now: Path, ranks: int) -> None:
    scaling = f"{f'{ranks} ranks then':>16}{f'{ranks} ranks now':>16}" if ranks > 1 else ""
    print(f"{'medians, in ns':30}{'then':>9}{'now':>9}{'speed-up':>10}{scaling}")
    for name, row in times.items():
        if (then, 1) not in row or (now, 1) not in row:
            print(f"{name:30} only one of the two has it")
            continue
        gains = "".join(f"{row[one, 1] / row[one, ranks]:16.2f}" for one in (then, now) if ranks > 1)
        print(f"{name:30}{row[then, 1]:9.2f}{row[now, 1]:9.2f}{row[then, 1] / row[now, 1]:10.2f}{gains}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/compare", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument(
        "benchmarks",
        nargs="*",
        default=["gas.curvilinear", "particles.spread"],
        help="as for `khamsin bench` (default: gas.curvilinear particles.spread)",
    )
    parser.add_argument("--runs", type=int, default=7, help="of each program (default: 7)")
    parser.add_argument(
        "--ranks", type=int, default=1, help="also give the speed-up of this many ranks over one"
    )
    parser.add_argument("--size", type=float, default=1, help="as for `khamsin bench`")
    parser.add_argument(
        "--arch", default="", help="build for this -march, such as haswell for AVX2 (default: this CPU)"
    )
    parser.add_argument("--cuda", action="store_true", help="compare the CUDA builds")
    parser.add_argument("--jobs", type=int, default=2, help="of the builds (default: 2)")
    options = parser.parse_args()
    if min(options.runs, options.ranks, options.jobs) < 1:
        parser.error("--runs, --ranks and --jobs must be at least 1")
    try:
        source = export(options.commit)
        then, now = build(source, source.name, options), build(CHECKOUT, "checkout", options)
        report(median_times([then, now], options), then, now, options.ranks)
    except (subprocess.CalledProcessError, FileNotFoundError) as error:
        sys.exit(
            f"tools/compare: {error}. If a tool is missing, run tools/setup and `source tools/activate` first"
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
