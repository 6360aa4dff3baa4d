"""Where the tools find the solver, and how they start it."""

import argparse
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def default_binary() -> Path:
    """That of the checkout, of the installation that this file is part of, or on the path."""
    nearby = (ROOT / "build/cpu/khamsin", ROOT.parent.parent / "bin/khamsin")
    return next((path for path in nearby if path.exists()), Path(shutil.which("khamsin") or nearby[0]))


def add_program_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--launcher", default="", help='such as "mpiexec -n 4" or "srun"')
    parser.add_argument(
        "--khamsin", type=lambda text: Path(text).absolute(), default=default_binary(), help="the program"
    )
