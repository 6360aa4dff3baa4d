"""Runs the benchmark cases, and compares them with the values in each case's expected.yaml."""

import argparse
import hashlib
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from khamsin_tools import blades, impaction, measures, passages, pipes, wear
from khamsin_tools.output import Output
from khamsin_tools.plot import draw
from khamsin_tools.program import ROOT, add_program_options
from khamsin_tools.program import default_binary as default_binary

# A wheel carries the cases within the package.
CASES = next((path for path in [Path(__file__).with_name("cases")] if path.exists()), ROOT / "cases")
MEASURES = measures.BY_NAME | {
    function.__name__: function
    for function in (impaction.impactor, passages.wheel, pipes.coiled_pipe, pipes.pipe_bend, pipes.elbow)
}
SIZES = ("quick", "workstation", "paper")
COLUMNS = ("case", "quantity", "ours", "reference", "tolerance", "verdict", "source")


@dataclass
class Comparison:
    case: str
    quantity: str
    ours: float
    expected: dict[str, Any]
    """`value` with `within` (a number or a percentage), or `above`, `below` or both; and the `source`.
    A known miss also has a band `known`, with `above` and `below`, to which it is pinned."""

    def meets(self, expected: dict[str, Any]) -> bool:
        if "above" in expected or "below" in expected:
            return float(expected.get("above", "-inf")) < self.ours < float(expected.get("below", "inf"))
        value, within = float(expected["value"]), str(expected["within"])
        return abs(self.ours - value) <= (
            float(within[:-1]) / 100 * abs(value) if within.endswith("%") else float(within)
        )

    @property
    def passes(self) -> bool:
        return self.meets(self.expected)

    @property
    def verdict(self) -> str:
        if self.passes:
            return "ok"
        return "known miss" if "known" in self.expected and self.meets(self.expected["known"]) else "MISS"

    def cells(self) -> tuple[str, ...]:
        bounds = [f"{side} {self.expected[side]}" for side in ("above", "below") if side in self.expected]
        return (
            self.case,
            self.quantity,
            f"{self.ours:.5g}",
            ", ".join(bounds) if bounds else str(self.expected["value"]),
            str(self.expected.get("within", "")),
            self.verdict,
            self.expected["source"],
        )


def fingerprint(step: dict[str, Any], case_folder: Path, options: argparse.Namespace) -> str:
    """Of the program, the case's files, the settings, and the runs that this one starts from."""
    settings = repr((step["file"], step.get("set")))
    files = [
        path for path in sorted(case_folder.iterdir()) if path.name not in ("expected.yaml", "README.md")
    ]
    earlier = [options.output / f"{name}.fingerprint" for name in re.findall(r"OUTPUT/([\w-]+)", settings)]
    digest = hashlib.sha256(settings.encode())
    for path in (options.khamsin, *files, *earlier):
        digest.update(path.read_bytes() if path.is_file() else b"")
    return digest.hexdigest()


def set_aside_if_stale(folder: Path, current: str) -> None:
    record, aside = Path(f"{folder}.fingerprint"), Path(f"{folder}.old")
    if folder.exists() and not (record.exists() and record.read_text() == current):
        print(f"{folder} is from another program or case, and is moved to {aside}", flush=True)
        shutil.rmtree(aside, ignore_errors=True)
        folder.rename(aside)
    record.write_text(current)


def run_step(step: dict[str, Any], case_folder: Path, options: argparse.Namespace) -> Output | None:
    """Resumes what the same program began on the same case. Returns nothing if the run does not finish."""
    output = Output(options.output / step["name"])
    set_aside_if_stale(output.folder, fingerprint(step, case_folder, options))
    overrides = [
        f"--set={key}={str(value).replace('OUTPUT', str(options.output.resolve()))}"
        for key, value in step.get("set", {}).items()
    ]
    command = [
        *shlex.split(options.launcher),
        str(options.khamsin),
        "run",
        str(case_folder / step["file"]),
        "--output",
        str(output.folder),
        "--resume",
        *overrides,
    ]
    print(shlex.join(command), flush=True)
    with (options.output / f"{step['name']}.log").open("a") as log:
        status = subprocess.run(
            command, stdout=log, stderr=subprocess.STDOUT, stdin=subprocess.DEVNULL, check=False
        ).returncode
    return output if status == 0 and output.summary["status"] == "finished" else None


def check_step(step: dict[str, Any], output: Output | None) -> list[Comparison]:
    if output is None:
        return [Comparison(step["name"], "finishes", 0, {"above": 0, "source": f"see {step['name']}.log"})]
    for name in (step[key] for key in ("extrapolate_with", "compare_with") if key in step):
        summary = output.folder.parent / name / "summary.json"
        if not summary.exists() or Output(summary.parent).summary["status"] != "finished":
            return [
                Comparison(step["name"], f"{name} finishes", 0, {"above": 0, "source": f"see {name}.log"})
            ]
    values = MEASURES[step["measure"]](output) if "measure" in step else {}
    if "extrapolate_with" in step:
        other = Output(output.folder.parent / step["extrapolate_with"])
        mach, other_mach = (float(run.case["flow"]["mach"]) for run in (output, other))
        values = measures.at_zero_mach(values, mach, MEASURES[step["measure"]](other), other_mach)
    if "compare_with" in step:
        other = Output(output.folder.parent / step["compare_with"])
        if "loading_change" in step["expect"]:
            values["loading_change"] = blades.loading_change(output, other)
        for quantity, value in MEASURES[step["measure"]](other).items():
            values[f"{quantity}.ratio"] = values[quantity] / value
    return [
        Comparison(step["name"], quantity, values[quantity], expected)
        for quantity, expected in step.get("expect", {}).items()
    ]


def find_data(name: str, folder: Path | None) -> Path | None:
    return min(folder.rglob(name), default=None) if folder else None


def check_against_data(step: dict[str, Any], output: Output, folder: Path) -> list[Comparison]:
    """An entry under `data` names a file: a contour with its `axial_chord`, a `variable` of the loading,
    or the collection efficiency of a `group`."""
    comparisons = []
    for quantity, expected in step.get("data", {}).items():
        if not (file := find_data(expected["file"], folder)):
            print(f"{quantity} of {step['name']} is left out, since {folder} has no {expected['file']}")
            continue
        ours = (
            blades.loading_error(output, expected["variable"], file)
            if "variable" in expected
            else wear.collection_error(output, expected["group"], file)
            if "group" in expected
            else blades.contour_error(output, file, expected["axial_chord"])
        )
        comparisons.append(Comparison(step["name"], quantity, ours, expected))
    return comparisons


def with_data(word: str, folder: Path | None) -> list[str]:
    """DATA/FILE:X:Y:PANEL stands for a --reference, if the file is at hand."""
    if not word.startswith("DATA/"):
        return [word]
    name, _, columns = word.removeprefix("DATA/").partition(":")
    return [f"--reference={file}:{columns}"] if (file := find_data(name, folder)) else []


def draw_step(
    step: dict[str, Any], output: Output, case_folder: Path, data: Path | None = None
) -> list[Path]:
    pictures = []
    for number, line in enumerate(step.get("plots", [])):
        words = (word.replace("CASE", str(case_folder)) for word in shlex.split(line))
        kind, *more = (part for word in words for part in with_data(word, data))
        pictures.append(
            draw([kind, str(output.folder), *more, "--to", f"{output.folder}_{number}_{kind}.png"])
        )
    return pictures


def format_table(comparisons: list[Comparison]) -> str:
    rows = [COLUMNS, *(comparison.cells() for comparison in comparisons)]
    widths = [max(len(row[column]) for row in rows) for column in range(len(COLUMNS))]
    rows.insert(1, tuple("-" * width for width in widths))
    return "\n".join(
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |"
        for row in rows
    )


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/regress", description=__doc__)
    parser.add_argument("size", choices=SIZES, help="a minute or two; some hours on a core; a GPU cluster")
    parser.add_argument("cases", nargs="*", help="folders under cases/ (default: all)")
    add_program_options(parser)
    parser.add_argument(
        "--output",
        type=Path,
        help="for the runs and report.md (default: output/regress_SIZE); runs found there are resumed, "
        "unless the program or the case has changed",
    )
    parser.add_argument(
        "--data", type=Path, help="a folder with the measured files that the cases' pages name"
    )
    options = parser.parse_intermixed_args()
    options.output = options.output or Path(f"output/regress_{options.size}")
    options.cases = [CASES / name for name in options.cases] or sorted(
        path.parent for path in CASES.glob("*/expected.yaml")
    )
    for path in [
        options.khamsin,
        options.data or ROOT,
        *(folder / "expected.yaml" for folder in options.cases),
    ]:
        if not path.exists():
            parser.error(f"{path} does not exist")
    if not shutil.which(str(options.khamsin.resolve())):
        parser.error(f"{options.khamsin} is not a program that you may run. Give the file named khamsin")
    return options


def main() -> int:
    options = parse_options()
    options.output.mkdir(parents=True, exist_ok=True)
    comparisons: list[Comparison] = []
    pictures: list[Path] = []
    for folder in options.cases:
        for step in yaml.safe_load((folder / "expected.yaml").read_text())["runs"]:
            if options.size not in step["sizes"]:
                continue
            output = run_step(step, folder, options)
            comparisons += check_step(step, output)
            comparisons += check_against_data(step, output, options.data) if output and options.data else []
            pictures += draw_step(step, output, folder, options.data) if output else []

    table, verdicts = format_table(comparisons), Counter(comparison.verdict for comparison in comparisons)
    verdict = f"{verdicts['ok']} passed, {verdicts['MISS']} failed"
    if verdicts["known miss"]:
        verdict += f", {verdicts['known miss']} missed as is known"
    gallery = "".join(f"\n![{picture.stem}]({picture.name})\n" for picture in pictures)
    (options.output / "report.md").write_text(
        f"# Regression at size {options.size}\n\n{verdict}\n\n{table}\n{gallery}"
    )
    print(f"\n{table}\n\nThe report is {options.output / 'report.md'}\n{verdict}")
    return 1 if verdicts["MISS"] or not comparisons else 0


if __name__ == "__main__":
    sys.exit(main())
