"""The SI unit of each name in the output."""

import re
from dataclasses import dataclass

# The names, their unit, and the powers of length, density, velocity and temperature in their scale.
QUANTITIES = [
    (r"[xyzXYZ]|radius|dy|position|diameter|arc(_length)?", "m", (1, 0, 0, 0)),
    (r"area", "m2", (2, 0, 0, 0)),
    (r"volume_change", "m3", (3, 0, 0, 0)),
    (r"time|dt", "s", (1, 0, -1, 0)),
    (r"rho", "kg/m3", (0, 1, 0, 0)),
    (r"(favre_)?[uvw]|(gas_)?velocity|(mean_)?speed", "m/s", (0, 0, 1, 0)),
    (r"(favre_)?[uvw]{2}", "m2/s2", (0, 0, 2, 0)),
    (r"acceleration", "m/s2", (-1, 0, 2, 0)),
    (r"spin|vorticity_[xyz]", "1/s", (-1, 0, 1, 0)),
    (r"q_criterion", "1/s2", (-2, 0, 2, 0)),
    (r"T|T_total|temperature", "K", (0, 0, 0, 1)),
    (r"TT", "K2", (0, 0, 0, 2)),
    (r"p|p_total|shear_[xyz]|viscous_xy", "Pa", (0, 1, 2, 0)),
    (r"pp", "Pa2", (0, 2, 4, 0)),
    (r"(\w+_)?mass", "kg", (3, 1, 0, 0)),
    (r"\w+_mass_per_area", "kg/m2", (1, 1, 0, 0)),
    (r"mass_flux", "kg/(m2 s)", (0, 1, 1, 0)),
    (r"momentum_[xyz]", "kg m/s", (3, 1, 1, 0)),
    (r"(kinetic_)?energy|moment_z|torque", "N m", (3, 1, 2, 0)),
    (r"enstrophy", "kg/s2", (1, 1, 2, 0)),
    (r"force_[xyz]", "N", (2, 1, 2, 0)),
    (r"feedback_[xyz]", "N/m3", (-1, 1, 2, 0)),
    (r"power", "W", (2, 1, 3, 0)),
    (r"heat_flux", "W/m2", (0, 1, 3, 0)),
]


@dataclass
class Units:
    scales: dict[str, float] | None
    """The summary's, or None to leave all as it is."""

    def of(self, name: str) -> tuple[float, str]:
        """The factor and the unit. A wall's or a probe's name may stand before a dot."""
        quantity = name.rpartition(".")[2].removesuffix("_error")
        for pattern, unit, powers in QUANTITIES:
            if self.scales and re.fullmatch(pattern, quantity):
                factor = 1.0
                for base, power in zip(("length", "density", "velocity", "temperature"), powers, strict=True):
                    factor *= self.scales[base] ** power
                return factor, unit
        return 1, ""
