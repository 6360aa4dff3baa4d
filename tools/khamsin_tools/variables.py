"""What a picture of a snapshot can show, and the colours that suit it."""

from argparse import Namespace
from fractions import Fraction

import numpy as np
from matplotlib.colors import Normalize

from khamsin_tools.output import Array, Output, Table

DERIVED = ("speed", "mach", "p_total", "T_total")


def derived(gas: Table, gamma: float) -> Table:
    speed = np.sqrt(gas["u"] ** 2 + gas["v"] ** 2 + gas["w"] ** 2)
    mach = speed / np.sqrt(gamma * gas["p"] / gas["rho"])
    rise = 1 + (gamma - 1) / 2 * mach**2
    return dict(
        zip(DERIVED, (speed, mach, gas["p"] * rise ** (gamma / (gamma - 1)), gas["T"] * rise), strict=True)
    )


def variable(output: Output, name: str, snapshot: int = -1) -> Table:
    """A stored or a derived variable, in each block."""
    blocks = output.fields(snapshot)
    stored = next(iter(blocks.values()))
    if name in stored:
        return {block: gas[name] for block, gas in blocks.items()}
    if name not in DERIVED:
        raise KeyError(f"{name} (there are: {', '.join(sorted({*stored, *DERIVED}))})")
    gamma = float(Fraction(str(output.case["flow"]["gamma"])))
    return {block: derived(gas, gamma)[name] for block, gas in blocks.items()}


def colour_scale(values: Array, options: Namespace) -> tuple[Normalize, str]:
    """The range and the colour map. White means zero, so only a field of both signs has it."""
    low, high = np.nanpercentile(values, [0.5, 99.5])
    if low < 0 < high and min(-low, high) > 0.1 * max(-low, high):
        high = max(-low, high)
        low = -high
    low, high = options.colours or ((-options.limit, options.limit) if options.limit else (low, high))
    return Normalize(low, high), "RdBu_r" if low == -high else "viridis"
