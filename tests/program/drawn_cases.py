"""Small cases with particles, drawn from a seed across the features."""

import numpy as np

from support import annulus, between_ends, box, make_case, moving

SPAN = 0.6
STEPS = 8
# It keeps the unit box, and its symmetry about x = 0.5.
WARP = [
    "x + 0.04*sin(2*pi*x)*cos(pi*y)",
    "y + 0.07*sin(pi*y)*cos(2*pi*x)",
    f"z + 0.02*sin(2*pi*z/{SPAN})*cos(pi*y)",
]


class DrawnCase:
    """`build` gives the case, or one that must have the same answer. A `smooth` one draws no random numbers
    as it runs. A `uniform` one also has a uniform frozen gas and no friction, so the integrator is exact."""

    def __init__(
        self, seed, smooth=False, uniform=False, shapes=("channel", "closed", "duct", "drum", "pin")
    ):
        self.random = random = np.random.default_rng(seed)
        self.smooth, self.uniform = smooth or uniform, uniform
        self.shape = str(random.choice(shapes))
        self.moves = self.shape in ("drum", "pin") and self.chance(0.5) and not uniform
        self.is_solved = self.shape in ("channel", "duct") and self.chance(0.4) and not uniform
        self.has_ends = self.chance(0.3)
        self.step = 0.004 if self.is_solved else self.between(0.01, 0.06 if self.moves else 0.4)
        self.stream = (
            random.uniform(0.3, 1.2),
            0 if uniform else random.uniform(-1, 1),
            random.uniform(-0.3, 0.3),
        )
        self.gravity = random.normal(size=3) * self.between(0.1, 10) * self.chance(0.8)
        self.first_cell = random.uniform(0.06, 0.1)
        self.walls = [self.draw_wall() for _ in range(3)]
        self.diameter = self.between(0.002, 0.05)
        self.group = self.draw_group()
        self.settings = {"interpolation": str(random.choice(["linear", "lagrange4", "lagrange5"]))}
        if self.is_solved and self.chance(0.5):
            self.settings["coupling"] = "two_way"
        if self.chance(0.25) and not uniform:
            self.settings["collisions"] = {
                "restitution": random.uniform(0.3, 1),
                "friction": random.uniform(0, 0.5),
            }
        self.seeds = self.draw_seeds(24)
        self.has_stream_of_dust = (
            self.shape == "duct" and not self.smooth and "collisions" not in self.settings
        )
        self.smoothing = None
        if self.is_solved and self.chance(0.5):
            self.smoothing = {"length": self.between(0.1, 0.3), "viscous_length": self.between(0.05, 0.15)}
        self.may_be_mixed = self.is_solved and self.chance(0.5)
        self.reinjects = self.has_stream_of_dust and self.chance(0.5)
        is_bouncing = self.walls[0]["type"] == "rebound" and "brownian" not in self.group.get("forces", [])
        if is_bouncing and not self.smooth and self.chance(0.3):
            self.walls[0]["stick"] = "0.3*sin(angle)"
        self.has_parts = self.chance(0.3)
        self.is_warped = self.shape in ("channel", "closed", "duct") and self.chance(0.3)

    def chance(self, probability):
        return bool(self.random.uniform() < probability)

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def draw_wall(self):
        random = self.random
        kind = random.choice(
            ["stick", "rebound", "friction", "soft", "grant_tabakoff"], p=[0.1, 0.35, 0.3, 0.15, 0.1]
        )
        normal = float(random.choice([0, 1, random.uniform(0.1, 0.9)], p=[0.15, 0.15, 0.7]))
        if kind == "stick":
            return {"type": "stick"}
        if kind == "soft":
            return {
                "type": "soft",
                "restitution": random.uniform(0.2, 0.9),
                "young": [self.between(1e6, 1e9)] * 2,
            }
        model = {"type": "rebound", "normal": normal}
        if kind == "grant_tabakoff" and not self.uniform:
            model = {"type": "grant_tabakoff"}
        elif kind == "friction" and not self.uniform:
            model["friction"] = random.uniform(0.05, 0.8)
        elif not self.uniform:
            model["tangential"] = random.uniform(0.6, 1)
        if self.chance(0.15):
            model["stick_below"] = 0.05
        return model | ({"roughness": 4, "scatter": 0.1} if self.chance(0.3) and not self.smooth else {})

    def draw_group(self):
        response = self.between(0.02 if self.is_solved else 1e-3, 30)
        density = max(response * 18 / (100 * self.diameter**2), 50)
        group = {"name": "p", "density": density, "diameter": self.diameter, "drag": "stokes"}
        if self.uniform:
            return group
        forces = [force for force in ("pressure_gradient", "saffman", "thermophoresis") if self.chance(0.15)]
        forces += ["brownian"] if self.chance(0.2) and not self.smooth else []
        drag = str(self.random.choice(["stokes", "schiller_naumann", "loth"]))
        return group | {"drag": drag, "forces": forces, "spin": self.chance(0.5), "heat": self.chance(0.2)}

    def gap(self, positions, time):
        """Between the walls and the centres."""
        x, y, z = positions.T
        gaps = {
            "channel": lambda: np.minimum(y, 1 - y),
            "duct": lambda: np.minimum(y, 1 - y),
            "closed": lambda: np.minimum.reduce([x, 1 - x, y, 1 - y]),
            "drum": lambda: np.minimum(np.hypot(x, y) - 0.4, 1 - np.hypot(x, y)),
            "pin": lambda: np.hypot(x % 3 - 1.5, y % 3 - 1.5 - self.moves * 0.3 * np.sin(2 * time)) - 0.3,
        }[self.shape]()
        return np.minimum.reduce([gaps, z, SPAN - z]) if self.has_ends else gaps

    def draw_seeds(self, count):
        """Near the walls, and a third of them nearly touching."""
        low, high = {"drum": (-1, 1), "pin": (0.8, 2.2)}.get(self.shape, (0, 1))
        positions = self.random.uniform([low, low, 0], [high, high, SPAN], (40000, 3))
        gaps = self.gap(positions, 0) - self.diameter / 2
        near, far = positions[(gaps > 1e-4) & (gaps < 0.003)], positions[(gaps > 0.003) & (gaps < 0.2)]
        positions = np.concatenate([near[: count // 3], far])[:count]
        return np.column_stack([positions, self.random.normal(size=(count, 3)) * self.between(0.1, 3)])

    def blocks(self, mirror, drift):
        """The walls move at `drift` along x."""
        first, second, _ = (
            {"type": "wall", "particles": model | {"erosion": 1, "wall_density": 1}} for model in self.walls
        )
        if self.shape == "drum":
            drum = annulus((0, 0), (0.4, 1), (48, 8), first, second)
            return [moving(drum, rotate=f"{-mirror}*100*t") if self.moves else drum]
        if self.shape == "pin":
            pin = annulus((1.5, 1.5), (0.3, 1.05), (40, 13), first, name="pin")
            return [
                box((0, 3), (0, 3), (40, 40)),
                moving(pin, translate=[0, "0.3*sin(2*t)"]) if self.moves else pin,
            ]
        sides = {"bottom": first | {"u": drift}, "top": second | {"u": drift}}
        if self.has_parts:
            sides["top"] = [sides["top"] | {"to": 0.45}, sides["top"]]
        sides |= {
            "closed": {"left": second, "right": second},
            "duct": {"left": "farfield", "right": "farfield"},
        }.get(self.shape, {})
        return [box(points=(10, 9), stretch={"y": {"first": self.first_cell}}, **sides)]

    def build(self, folder, mirror=1, drift=0, length=None, divide_step=1, integrator="exponential"):
        """A `mirror` of -1 turns x round. With a `length` in metres, the grains are given in SI units."""
        middle = {"drum": 0, "pin": 1.5}.get(self.shape, 0.5)
        seeds = self.seeds.copy()
        seeds[:, 0], seeds[:, 3] = middle + mirror * (seeds[:, 0] - middle), mirror * seeds[:, 3] + drift
        file = folder / f"seeds_{mirror}_{drift}.csv"
        np.savetxt(file, seeds, delimiter=",", header="x,y,z,u,v,w", comments="")
        groups = [self.group | {"release": [{"file": file}]}]
        if length:
            groups[0] |= {
                "diameter": f"{self.diameter * length * 1e3!r} mm",
                "density": f"{self.group['density'] * 1.2!r} kg/m3",
            }
        if self.has_stream_of_dust:
            sizes = {"type": "log_normal", "median": self.diameter / 2, "sigma": 1.2, "by": "mass"}
            release = [{"region": {"x": 0.3}, "rate": 5 / self.step}]
            groups.append(
                self.group | {"name": "dust", "diameter": sizes, "concentration": 1e-3, "release": release}
            )
        if self.reinjects:
            region = {"region": {"x": [0.8, 1]}, "count": 20}
            groups.append(self.group | {"name": "again", "reinject": True, "release": [region]})
        speed, shear, across = self.stream
        wave = "Y" if self.shape in ("channel", "duct", "closed") else "cos(2*pi*y/3)"
        gas = {"u": f"{mirror}*({speed} + {shear}*{wave}) + {drift}", "v": 0 if self.is_solved else across}
        if self.is_solved:
            gas["u"] = f"{mirror}*{4 * speed}*Y*(1-Y)*(1 + {shear}*Y/2) + {drift}"
        case = make_case(
            self.blocks(mirror, drift),
            STEPS * self.step,
            groups,
            self.step / divide_step,
            span=(SPAN, 6 if self.is_warped else 1),
            particles=self.settings | {"gravity": self.gravity * [mirror, 1, 1], "integrator": integrator},
            output={kind: {"every": STEPS * self.step / 2} for kind in ("particles", "fields", "history")},
            statistics={"slip": True},
            initial=gas,
            frozen=not self.is_solved,
            mach=0.3,
            body_force=[f"{mirror}*20*sin(100*t)", 0, 0] if self.is_solved else None,
        )
        case["time"]["smoothing"] = self.smoothing
        case["warp"] = {"map": WARP} if self.is_warped else None
        if self.has_ends:
            end = {"type": "wall", "u": drift, "particles": self.walls[2]}
            between_ends(case, SPAN, 7, end)
        # At this length the Brownian motion is as fast as the stream.
        brownian = "brownian" in self.group.get("forces", [])
        mass = self.group["density"] * self.diameter**3
        return case | {
            "reference": {
                "length": length or ((1e-24 / mass) ** (1 / 3) if brownian else 0.1),
                "density": 1.2,
                "velocity": 100,
            }
        }
