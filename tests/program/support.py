"""Building cases, launching the program and comparing its output."""

import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import yaml

from khamsin_tools.output import read_csv

ROOT = Path(__file__).resolve().parents[2]
KHAMSIN = os.environ.get("KHAMSIN", str(ROOT / "build/cpu/khamsin"))
KHAMSIN_CPU = os.environ.get("KHAMSIN_CPU", str(ROOT / "build/cpu/khamsin"))
MPIEXEC = os.environ.get("MPIEXEC", "mpiexec")
SHIPPED_CASES = [
    *sorted(path for path in ROOT.glob("cases/*/*.yaml") if path.name != "expected.yaml"),
    ROOT / "configs/template.yaml",
]


class CaseDumper(yaml.SafeDumper):
    pass


CaseDumper.add_multi_representer(np.floating, lambda dumper, value: dumper.represent_float(float(value)))
CaseDumper.add_multi_representer(np.ndarray, lambda dumper, value: dumper.represent_list(value.tolist()))
CaseDumper.add_multi_representer(Path, lambda dumper, value: dumper.represent_str(str(value)))


def write_case(case, file):
    """A case may be a path already, the bytes or text of a file, or a dict."""
    if isinstance(case, Path):
        return case
    text = yaml.dump(case, Dumper=CaseDumper, sort_keys=False) if isinstance(case, dict) else case
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return file


def command_line(arguments, ranks=1, binary=KHAMSIN):
    return ([MPIEXEC, "-n", str(ranks)] if ranks > 1 else []) + [binary, *map(str, arguments)]


def environment(**extra):
    """A variable that is given as None is left out."""
    merged = os.environ | {"OMP_NUM_THREADS": "1"} | extra
    return {name: value for name, value in merged.items() if value is not None}


def launch(arguments, ranks=1, binary=KHAMSIN, env=None, timeout=900, **options):
    return subprocess.run(
        command_line(arguments, ranks, binary),
        env=environment(**(env or {})),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        **options,
    )


def start(arguments, ranks=1, env=None):
    """In the background, with both streams in its `stdout`."""
    return subprocess.Popen(
        command_line(arguments, ranks),
        env=environment(**(env or {})),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition() and process.poll() is None:
        assert time.monotonic() < deadline
        time.sleep(2e-4)


def planted(library, fault=""):
    """The environment in which one of tests/faults replaces some calls."""
    return {
        "LD_PRELOAD": str(Path(KHAMSIN).parent / f"tests/lib{library}_faults.so"),
        "FAULT": fault,
        "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0",
    }


def box(x=(0, 1), y=(0, 1), points=(16, 16), name="box", stretch=None, **sides):
    """A direction without sides is periodic."""
    periodic = [axis for axis, side in (("x", "left"), ("y", "bottom")) if side not in sides]
    grid = {"x": list(x), "y": list(y), "points": list(points), "periodic": periodic, "stretch": stretch}
    return {"name": name, "box": grid, "boundaries": sides}


def closed_box(side, **shape):
    return box(**shape, left=side, right=side, bottom=side, top=side)


def annulus(center, radii, points, inner="overset", outer="overset", name="ring", **extra):
    grid = {"center": list(center), "radii": list(radii), "points": list(points), **extra}
    return {"name": name, "annulus": grid, "boundaries": {"inner": inner, "outer": outer}}


def pipe(wall, points=(32, 12), name="pipe", **extra):
    return {
        "name": name,
        "pipe": {"radius": 1, "points": list(points), **extra},
        "boundaries": {"outer": wall},
    }


def in_annulus(case, hub, casing, passages):
    return case | {"warp": {"annulus": {"hub": hub, "casing": casing, "passages": passages}}}


def moving(block, **motion):
    return block | {"motion": motion}


def make_case(
    blocks, end, groups=None, step=None, span=None, particles=None, output=None, statistics=None, **flow
):
    return {
        "flow": {"reynolds": 100, "mach": 0.2, "viscosity": "constant"} | flow,
        "span": span and {"length": span[0], "points": span[1]},
        "blocks": blocks,
        "particles": groups and (particles or {}) | {"groups": groups},
        "time": {"end": end, "step": step},
        "statistics": statistics,
        "output": output,
    }


def between_ends(case, length, points, front, back=None, stretch=None):
    """Bounds the case's span. The back is like the front unless it is given."""
    ends = {"front": front, "back": back or front}
    case["span"] = {"length": length, "points": points, "boundaries": ends, "stretch": stretch}
    return case


def isentropic_vortex(x, y):
    """The initial state of one at this place in a unit stream, for Mach 0.8."""
    dx, dy = f"(x-({x}))", f"(y-({y}))"
    bump = f"exp(0.5 - {dx}^2/2 - {dy}^2/2)"
    temperature = f"(1 - 0.2*0.8^2*0.3^2*{bump}^2)"
    return {
        "u": f"1 - 0.3*{dy}*{bump}",
        "v": f"0.3*{dx}*{bump}",
        "T": temperature,
        "rho": f"{temperature}^2.5",
    }


def group(positions=None, name="p", release=None, **settings):
    """One release, at the positions if there are any."""
    where = {} if positions is None else {"positions": np.array(positions, dtype=float)}
    return {"name": name, **settings, "release": [where | (release or {})]}


def write_plot3d(file, x, y):
    numbers = " ".join(map(repr, np.concatenate([x.T.ravel(), y.T.ravel()]).tolist()))
    file.write_text(f"1\n{x.shape[0]} {x.shape[1]}\n{numbers}\n")
    return file


def orders(errors, ratio=2):
    """Of convergence, where each run divides the spacing or the step by `ratio`."""
    return np.log(np.array(errors[:-1]) / np.array(errors[1:])) / np.log(ratio)


def assert_all_accounted_for(output):
    for name, counts in output.summary["particles"].items():
        assert counts["released"] == counts["alive"] + counts["escaped"] + counts["deposited"]
        assert counts["unlocated"] == 0
        ids = output.particles()[name]["id"]
        assert len(np.unique(ids)) == len(ids) == counts["alive"]


def arrays_of(folder):
    """Every array of every output file. Particles and hits come in the order of their ids."""
    arrays = {}
    for path in sorted(folder.glob("*.csv")):
        arrays |= {
            f"{path.name}:{name}": column for name, column in read_csv(path).items() if name != "group"
        }
    for path in sorted(folder.glob("*.h5")):
        if path.name.startswith("checkpoint"):
            continue

        def keep(name, item, path=path):
            if isinstance(item, h5py.Dataset):
                order = np.argsort(item.parent["id"][()], kind="stable") if "id" in item.parent else ...
                arrays[f"{path.name}:{name}"] = item[()][order]

        with h5py.File(path) as file:
            file.visititems(keep)
    return arrays


def assert_same_output(actual, expected, tolerance):
    """To `tolerance` times each array's largest value, or absolutely where that is below 1."""
    ours, theirs = arrays_of(actual.folder), arrays_of(expected.folder)
    assert ours.keys() == theirs.keys()
    for name, values in theirs.items():
        scale = max(1, np.abs(values).max(initial=0))
        assert np.isfinite(values).all(), name
        np.testing.assert_allclose(ours[name], values, rtol=0, atol=tolerance * scale, err_msg=name)
    assert actual.summary["particles"] == expected.summary["particles"]
    assert actual.summary["steps"] == expected.summary["steps"]
