"""What the benchmarks of bent pipes report."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from khamsin_tools.measures import Measures
from khamsin_tools.output import SOLVED, Array, Output, read_groups


def mean_over_unit_disc(places: Array, values: Array) -> float:
    """Of the polynomial of degree 14 that fits them best, by Gauss's rule."""

    def terms(x: Array, y: Array) -> Array:
        return chebvander2d(x, y, [14, 14])[:, np.add.outer(range(15), range(15)).ravel() <= 14]

    coefficients = np.linalg.lstsq(terms(*places.T), values, rcond=None)[0]
    nodes, weights = np.polynomial.legendre.leggauss(8)
    points = np.outer(np.sqrt((nodes + 1) / 2), np.exp(2j * np.pi * np.arange(16) / 16)).ravel()
    return float(np.repeat(weights, 16) @ terms(points.real, points.imag) @ coefficients / 32)


def coiled_pipe(output: Output) -> Measures:
    """Of a pipe of radius 1, whose force begins with the gradient on its axis. It starts along Z."""
    reynolds, energies = float(output.case["flow"]["reynolds"]), output.history["kinetic_energy"]
    gradient = float(output.case["flow"]["body_force"][2].split("*")[0])
    places, speeds = [], []
    for block, fields in output.fields().items():
        grid = output.grid[block]
        solved = grid["role"] == SOLVED
        places.append(np.column_stack([grid["x"][solved], grid["y"][solved]]))
        speeds.append(fields["w"][solved, 0])
    bulk = mean_over_unit_disc(np.concatenate(places), np.concatenate(speeds))
    dean = 2 * bulk * reynolds / np.sqrt(output.span_length / (2 * np.pi))
    white = 1 / (1 - (1 - (11.6 / dean) ** 0.45) ** (1 / 0.45))
    return {
        "dean": dean,
        "friction_over_white": gradient * reynolds / (8 * bulk) / white,
        "unsteadiness": abs(energies[-1] / energies[-6] - 1),
    }


def pipe_bend(output: Output) -> Measures:
    """The fraction of each group that the bend takes. It reaches from Z = 0 to X = 5.7."""
    measures = {}
    for name, hits in output.impacts.items():
        in_bend = (hits["position"][:, 2] >= 0) & (hits["position"][:, 0] <= 5.7)
        measures[name] = float(in_bend.sum() / output.summary["particles"][name]["released"])
    return measures


def elbow(output: Output) -> Measures:
    """The angle along the bend at which sand wears most, within 10 degrees of the outer line."""
    sheet = read_groups(output.folder / "wall_maps.h5")["pipe.outer"]
    x, y, z = sheet["points"][sheet["cells"]].mean(axis=1).T
    is_outer = (np.hypot(3 - x, z) > 3) & (np.abs(y) < np.sin(np.radians(10))) & (z > 0) & (x < 3)
    angles, rows = np.unique(np.degrees(np.arctan2(z, 3 - x))[is_outer].round(3), return_inverse=True)
    wear = np.bincount(rows, sheet["sand.eroded_mass"][is_outer]) / np.bincount(rows, sheet["area"][is_outer])
    return {"deepest_angle": float(angles[wear.argmax()])}
