"""Numbers a figure's axes in SI units, while what is drawn stays in the case's."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from khamsin_tools.units import Units


class RoundInSI(MaxNLocator):
    def __init__(self, factor: float) -> None:
        super().__init__(6, steps=[1, 2, 2.5, 5, 10])
        self.factor = factor

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick / self.factor for tick in super().tick_values(vmin * self.factor, vmax * self.factor)]


def number_in_si(figure: Figure, units: Units) -> None:
    """Each linear axis whose label is a quantity with a unit, colour bars too."""
    for panel in figure.axes:
        both = (panel.xaxis, panel.yaxis)
        scales = [units.of(axis.get_label_text()) for axis in both]
        for axis, (factor, unit) in zip(both, scales, strict=True):
            if not unit or axis.get_scale() != "linear":
                continue
            alike = [
                other.get_view_interval()
                for other, scale in zip(both, scales, strict=True)
                if scale[1] == unit
            ]
            if unit in ("m", "s") and factor * np.abs(alike).max() < 0.5:
                factor, unit = 1e3 * factor, f"m{unit}"
            axis.set_major_locator(RoundInSI(factor))
            axis.set_major_formatter(
                FuncFormatter(
                    lambda tick, _, factor=factor: f"{factor * tick:.6g}".replace("-", "\N{MINUS SIGN}")
                )
            )
            axis.set_label_text(f"{axis.get_label_text()} [{unit}]")
