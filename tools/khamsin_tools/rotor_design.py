"""A plain compressor rotor from its velocity triangles, saved as a .geomTurbo file.

python -m khamsin_tools.rotor_design FILE writes the blade that cases/rotor37 ships."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from khamsin_tools.output import Array


@dataclass
class Rotor:
    """In metres, seconds and degrees. A pair holds at the hub and the casing, or at the inlet and the exit.
    It turns the way that a block moving along +y does."""

    blades: int = 36
    rate: float = 1800
    axial_speed: float = 190
    incidence: float = 3
    chord: float = 0.055
    hub: tuple[float, float] = (0.176, 0.193)
    casing: tuple[float, float] = (0.254, 0.240)
    camber: tuple[float, float] = (24, 6)
    thickness: tuple[float, float] = (0.075, 0.035)
    edge_radius: tuple[float, float] = (0.006, 0.004)  # like the thickness, over the chord

    def radius(self, axial: Array, fraction: float) -> Array:
        turned = 0.5 + 0.5 * np.tanh((axial / self.chord - 0.4) / 0.45)
        inlet, outlet = (
            np.interp(fraction, [0, 1], pair) for pair in zip(self.hub, self.casing, strict=True)
        )
        return np.array(inlet + turned * (outlet - inlet))

    def side(self, fraction: float, way: int, points: int) -> Array:
        """From the nose to the tail, round a circular arc. `way` is 1 or -1."""
        camber, thickness, edge = (
            np.interp(fraction, [0, 1], pair) for pair in (self.camber, self.thickness, self.edge_radius)
        )
        middle = self.radius(np.array(0.4 * self.chord), fraction)
        first = np.arctan(self.rate * middle / self.axial_speed) - np.radians(self.incidence)
        along = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
        heading = np.exp(1j * (first - np.radians(camber) * along))
        line = 1j * (heading - np.exp(1j * (first - np.radians(camber) / 2))) / np.radians(camber)
        bulge = along * (1 - along)
        half = edge * np.tanh(np.sqrt(2 * bulge / edge)) + (thickness / 2 - edge) * 4 * bulge
        wall = self.chord * (0.4 + line + way * 1j * heading * half)
        radius, angle = self.radius(wall.real, fraction), wall.imag / middle
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), wall.real])

    def geomturbo(self, sections: int = 6, points: int = 49) -> str:
        def rows(values: Array) -> list[str]:
            return [str(len(values)), *(" ".join(f"{number:.8f}" for number in row) for row in values)]

        axial = self.chord * np.linspace(-1.2, 2.6, 39)
        lines = ["GEOMETRY TURBO", "VERSION 5.5", "NI_BEGIN CHANNEL"]
        for fraction, wall in enumerate(("hub", "shroud")):
            curve = rows(np.column_stack([axial, self.radius(axial, fraction)]))
            lines += ["NI_BEGIN basic_curve", f"NAME {wall}_curve", "NI_BEGIN zrcurve", "ZR", *curve]
            lines += ["NI_END zrcurve", "NI_END basic_curve", f"NI_BEGIN channel_curve {wall}"]
            lines += [
                *(f"VERTEX CURVE_P {wall}_curve {end}" for end in (0, 1)),
                f"NI_END channel_curve {wall}",
            ]
        lines += ["NI_END CHANNEL", "NI_BEGIN NIROW", f"PERIODICITY {self.blades}", "NI_BEGIN NIBLADE"]
        lines += ["NI_BEGIN NIBLADEGEOMETRY", "units 1"]
        for name, way in (("suction", 1), ("pressure", -1)):
            lines += [name, "SECTIONAL", str(sections)]
            for n, place in enumerate(np.linspace(0, 1, sections)):
                lines += [f"# section {n + 1}", "XYZ", *rows(self.side(place, way, points))]
        lines += ["NI_END NIBLADEGEOMETRY", "NI_END NIBLADE", "NI_END NIROW", "NI_END GEOMTURBO"]
        return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(Rotor().geomturbo())
