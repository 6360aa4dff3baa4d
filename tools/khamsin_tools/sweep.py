"""Runs a case for each of several values of its keys, and gathers the results in sweep.csv."""

import argparse
import csv
import itertools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from khamsin_tools.output import Output
from khamsin_tools.program import add_program_options

BAD_INPUT = 2


@dataclass
class Member:
    """One run of the sweep."""

    values: dict[str, str]
    place: tuple[int, ...]
    """The number of each value in its list."""
    folder: Path

    @property
    def summary(self) -> dict[str, Any]:
        return Output(self.folder).summary_if_ended

    @property
    def status(self) -> str:
        return str(self.summary.get("status", "unfinished" if self.folder.exists() else "not begun"))


def as_written(text: str) -> Any:
    """YAML with every scalar left as text, as the program reads it."""
    return yaml.load(text, yaml.BaseLoader)


def as_setting(value: Any) -> str:
    return value if isinstance(value, str) and re.fullmatch(r"[\w .+*/^()-]+", value) else json.dumps(value)


def variation(text: str) -> tuple[str, list[str]]:
    key, _, listed = text.partition("=")
    try:
        values = [as_setting(value) for value in as_written(f"[{listed}]")]
    except yaml.YAMLError:
        values = []
    if not key or not values:
        raise argparse.ArgumentTypeError(f"write '{text}' as KEY.PATH=VALUE,VALUE,...")
    return key, values


def plan(options: argparse.Namespace) -> list[Member]:
    """A folder is named by its values, so that more can be added later."""
    lists = dict(options.vary)
    counts = [len(values) for values in lists.values()]
    if len(lists) < len(options.vary):
        raise ValueError("--vary has a key twice. Give all its values at once")
    if options.together and len(set(counts)) > 1:
        raise ValueError("--together needs as many values for each key")
    places = (
        [(number,) * len(counts) for number in range(counts[0])]
        if options.together
        else list(itertools.product(*map(range, counts)))
    )
    members = []
    for place in places:
        values = {key: lists[key][number] for key, number in zip(lists, place, strict=True)}
        name = "_".join(f"{key.rpartition('.')[2]}_{value}" for key, value in values.items())
        members.append(Member(values, place, options.output / re.sub(r"[^\w.+-]+", "_", name)[:200]))
    for one, other in itertools.combinations(members, 2):
        if one.folder == other.folder:
            raise ValueError(
                f"two runs would share {one.folder}. Remove one of their values, or write it otherwise"
            )
    return members


def far_fields(case: dict[str, Any]) -> Iterator[str]:
    """They may have taken their state from flow.initial."""
    for block in case["blocks"]:
        for side, given in block["boundaries"].items():
            if any(part["type"] == "farfield" for part in (given if isinstance(given, list) else [given])):
                yield f"blocks.{block['name']}.boundaries.{side}={json.dumps(given)}"


def start_of(member: Member, members: list[Member], options: argparse.Namespace) -> list[str]:
    """The settings that start a run from the nearest finished one. One that has begun keeps its start."""
    if options.afresh or any(key.startswith(("flow.initial", "flow.start_from")) for key in member.values):
        return []
    finished = [other for other in members if other is not member and other.status == "finished"]
    nearest = min(
        finished, key=lambda other: np.abs(np.subtract(other.place, member.place)).sum(), default=None
    )
    source = nearest.folder.resolve() if nearest else None
    has_begun = bool(Output(member.folder).snapshots("checkpoint"))
    record = member.folder if has_begun else source
    if record is None:
        return []
    case = as_written((record / "case.yaml").read_text())
    if has_begun:
        source = Path(case["flow"].get("start_from", "."))
        if not (source.parent / "sweep.csv").exists() or source.parent.name != options.output.resolve().name:
            return []
    # Only a gas that flows on blocks at rest forgets where it came from.
    if case["flow"]["frozen"].lower() in ("true", "yes", "on") or "wear" in case:
        return []
    if any("motion" in block for block in case["blocks"]):
        return []
    return [f"flow.start_from={json.dumps(str(source))}", "flow.initial=null", *far_fields(case)]


def run(member: Member, members: list[Member], options: argparse.Namespace) -> int:
    settings = [
        *options.set,
        *start_of(member, members, options),
        *(f"{key}={value}" for key, value in member.values.items()),
    ]
    command = [
        *shlex.split(options.launcher),
        *map(str, (options.khamsin, "run", options.case, "--output", member.folder, "--resume")),
        *(f"--set={setting}" for setting in settings),
    ]
    print(shlex.join(command), flush=True)
    return subprocess.run(command, check=False).returncode


def flattened(figures: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in figures.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        elif isinstance(value, int | float):
            yield prefix + name, value


def mean_forces(output: Output) -> dict[str, float]:
    """Over the time of the statistics, or else at the end."""
    history = output.history
    start = output.window_of_statistics[0] if (output.folder / "statistics.h5").exists() else np.inf
    late = history["time"] >= min(start, history["time"][-1])
    time = history["time"][late]
    return {
        name: float(np.trapezoid(values[late], time) / np.ptp(time) if len(time) > 1 else values[-1])
        for name, values in history.items()
        if re.search(r"\.(force_[xyz]|moment_z)$", name)
    }


def gather(members: list[Member], folder: Path) -> Path:
    rows: list[dict[str, Any]] = []
    for member in members:
        rows.append(member.values | {"folder": member.folder.name, "status": member.status})
        if rows[-1]["status"] == "finished":
            rows[-1] |= dict(flattened(member.summary)) | mean_forces(Output(member.folder))
    draft = folder / f".sweep.{os.uname().nodename}.{os.getpid()}"  # jobs may end at the same time
    with draft.open("w", newline="") as file:
        table = csv.DictWriter(file, list({name: None for row in rows for name in row}), lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
    return draft.replace(folder / "sweep.csv")


def submit(numbers: list[int], options: argparse.Namespace, *more: str) -> str:
    """Returns the job's id."""
    array = f"--array={','.join(map(str, numbers))}"
    command = [
        "sbatch",
        "--parsable",
        array,
        *more,
        *shlex.split(options.slurm),
        str(options.output / "sweep.sbatch"),
    ]
    job = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip().split(";")[0]
    print(f"job {job} has the runs {', '.join(map(str, numbers))}", flush=True)
    return job


def submit_all(members: list[Member], options: argparse.Namespace) -> None:
    again = [sys.executable, "-m", "khamsin_tools.sweep", *sys.argv[1:], f"--khamsin={options.khamsin}"]
    (options.output / "sweep.sbatch").write_text(
        "#!/bin/sh\n#SBATCH --job-name=khamsin\n#SBATCH --signal=USR1@300\n"
        f"cd {shlex.quote(str(Path.cwd()))} || exit\n"
        f"export PYTHONPATH={shlex.quote(str(Path(__file__).resolve().parents[1]))}\n"
        f'exec {shlex.join(again)} --task "$SLURM_ARRAY_TASK_ID"\n'
    )
    due = [number for number, member in enumerate(members) if member.status != "finished"]
    if len(due) == len(members) > 1 and not options.afresh:  # the others need a neighbour to start from
        middle = due.pop(len(due) // 2)
        submit(due, options, f"--dependency=afterany:{submit([middle], options)}")
    elif due:
        submit(due, options)


def run_task(members: list[Member], options: argparse.Namespace) -> int:
    member = members[options.task]
    options.launcher = options.launcher or "srun"
    status = run(member, members, options)
    gather(members, options.output)
    if status == 0 and member.summary.get("stop_reason") in ("signal", "walltime"):
        submit([options.task], options)
    return status


def run_in_turn(members: list[Member], options: argparse.Namespace) -> int:
    """A run that diverges leaves the others to go on. One that is refused or stopped ends the sweep."""
    for member in members:
        status = run(member, members, options)
        gather(members, options.output)
        if status == BAD_INPUT:
            return status
        if status < 0 or member.status == "stopped":
            break
    return int(any(member.status != "finished" for member in members))


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tools/sweep", description=__doc__, allow_abbrev=False)
    parser.add_argument("case", type=Path)
    parser.add_argument(
        "--vary",
        type=variation,
        action="append",
        required=True,
        metavar="KEY.PATH=A,B,...",
        help="with several keys, every combination is run",
    )
    parser.add_argument(
        "--together", action="store_true", help="run all first values, all second ones, and so on"
    )
    parser.add_argument("--set", action="append", default=[], metavar="KEY.PATH=VALUE", help="for all runs")
    parser.add_argument(
        "--output", type=Path, default=Path("output/sweep"), help="runs found there are resumed"
    )
    parser.add_argument(
        "--afresh", action="store_true", help="start each run as the case says, not from another"
    )
    parser.add_argument(
        "--slurm",
        nargs="?",
        const="",
        metavar="OPTIONS",
        help='submit an array of jobs, as in --slurm="--gpus=1 --time=4:00:00"',
    )
    parser.add_argument("--task", type=int, help=argparse.SUPPRESS)
    add_program_options(parser)
    return parser


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    for program in [
        options.khamsin,
        *["sbatch"] * (options.slurm is not None),
        *shlex.split(options.launcher)[:1],
    ]:
        if not shutil.which(program):
            parser.error(f"{program} is not a program that you may run")
    try:
        members = plan(options)
        options.output.mkdir(parents=True, exist_ok=True)
        table = gather(members, options.output)
        if options.task is not None:
            return run_task(members, options)
        if options.slurm is not None:
            submit_all(members, options)
            return 0
        status = run_in_turn(members, options)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        print(f"tools/sweep: {error}", file=sys.stderr)
        return BAD_INPUT
    done = sum(member.status == "finished" for member in members)
    print(f"{done} of {len(members)} runs have finished. The table is {table}")
    return status


if __name__ == "__main__":
    sys.exit(main())
