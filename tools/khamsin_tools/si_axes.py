"""Numbers a figure's axes in SI units, while what is drawn stays in the case's."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from khamsin_tools.units import Units


class RoundInSI(MaxNLocator):
    def __init__(self, factor: float) -> None:
        super().__init__("auto", steps=[1, 2, 2.5, 5, 10])
        self.factor = factor

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick / self.factor for tick in super().tick_values(vmin * self.factor, vmax * self.factor)]


def number_in_si(figure: Figure, units: Units) -> None:
    """Each linear axis whose label is a quantity with a unit, colour bars too."""
    for panel in figure.axes:
        both = (panel.xaxis, panel.yaxis)
        lengths = [axis.get_view_interval() for axis in both if units.of(axis.get_label_text())[1] == "m"]
        for axis in both:
            name = axis.get_label_text()
            factor, unit = units.of(name)
            if not unit or axis.get_scale() != "linear":
                continue
            if unit == "m" and factor * np.abs(lengths).max() < 0.5:
                factor, unit = 1e3 * factor, "mm"
            axis.set_major_locator(RoundInSI(factor))
            axis.set_major_formatter(
                FuncFormatter(
                    lambda tick, _, factor=factor: f"{factor * tick:.6g}".replace("-", "\N{MINUS SIGN}")
                )
            )
            axis.set_label_text(f"{name} [{unit}]")
