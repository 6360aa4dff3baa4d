"""Cases with shocks, and what is known of them."""

import numpy as np

from khamsin_tools.output import HOLE
from support import box, make_case, write_plot3d

GAMMA = 1.4
UNIT_GAS = {"reynolds": float("inf"), "mach": GAMMA**-0.5, "shocks": True}  # p = rho T


def tube(points, length=(0, 1), across=4, side="farfield"):
    width = across * (length[1] - length[0]) / (points - 1)
    return box(length, (0, width), (points, across), left=side, right=side)


def sod(blocks, end=0.2, along="x"):
    initial = {"rho": f"{along} < 0.5 ? 1 : 0.125", "p": f"{along} < 0.5 ? 1 : 0.1"}
    return make_case(blocks, end, initial=initial, **UNIT_GAS)


def sod_exact(x, time):
    """Density, velocity and pressure, and the speed of the shock."""

    def behind_shock(p):
        return (p - 0.1) * np.sqrt(2 / ((GAMMA + 1) * 0.125 * (p + 0.1 / 6)))

    low, high = 0.1, 1.0
    for _ in range(60):
        p = (low + high) / 2
        low, high = (p, high) if behind_shock(p) < 5 * GAMMA**0.5 * (1 - p ** (1 / 7)) else (low, p)
    u, shocked = behind_shock(p), 0.125 * (p + 0.1 / 6) / (p / 6 + 0.1)
    shock_speed, speed = u * shocked / (shocked - 0.125), (x - 0.5) / time
    in_fan = np.clip((GAMMA**0.5 + speed) / 1.2, 0, u)
    cooling = 1 - 0.2 * in_fan / GAMMA**0.5
    is_ahead = speed > shock_speed
    density = np.where(is_ahead, 0.125, np.where(speed > u, shocked, cooling**5))
    return density, np.where(is_ahead, 0, in_fan), np.where(is_ahead, 0.1, cooling**7), shock_speed


def shu_osher(points):
    initial = {
        "rho": "x < -4 ? 3.857143 : 1 + 0.2*sin(5*x)",
        "u": "x < -4 ? 2.629369 : 0",
        "p": "x < -4 ? 10.33333 : 1",
    }
    return make_case([tube(points, (-5, 5))], 1.8, initial=initial, **UNIT_GAS)


def line_of(output, block="box", number=-1):
    """Along i, without holes."""
    kept = output.grid[block]["role"][:, 0] != HOLE
    fields = {name: values[kept, 0, 0] for name, values in output.fields(number)[block].items()}
    return fields | {"x": output.grid[block]["x"][kept, 0]}


def crossing(x, values, level):
    """The last place where the values pass the level."""
    n = np.flatnonzero((values[:-1] - level) * (values[1:] - level) <= 0)[-1]
    return x[n] + (x[n + 1] - x[n]) * (level - values[n]) / (values[n + 1] - values[n])


def pitot_over_static(mach):
    return (7.2 * mach**2 / 6) ** 3.5 * (6 / (7 * mach**2 - 1)) ** 2.5


def billig(mach):
    """A cylinder's stand-off over its radius."""
    return 0.386 * np.exp(4.67 / mach**2)


def nose(file, mach, points, end):
    """The front half of a unit circle, on a grid that follows the shock loosely."""
    angle, outward = np.meshgrid(
        np.linspace(-np.pi / 2, np.pi / 2, 2 * points - 1), np.linspace(0, 1, points), indexing="ij"
    )
    ahead, aside = 1 + 1.6 * billig(mach), 3.2 + 2.6 * billig(mach)
    x, y = -(1 + (ahead - 1) * outward) * np.cos(angle), (1 + (aside - 1) * outward) * np.sin(angle)
    sides = {"i_min": "outflow", "i_max": "outflow", "j_min": "slip", "j_max": {"type": "farfield", "u": 1}}
    block = {"name": "nose", "plot3d": {"file": write_plot3d(file, x, y)}, "boundaries": sides}
    return make_case([block], end, reynolds=float("inf"), mach=mach, shocks=True, initial={"u": 1})
