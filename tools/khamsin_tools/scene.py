"""A view of a run in three dimensions. Its facets are painted from far to near, which needs no display."""

from argparse import Namespace
from dataclasses import dataclass, field

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.figure import Figure

from khamsin_tools.figures import extent, is_cascade, tables_named, units_of
from khamsin_tools.output import Array, Output, read_groups
from khamsin_tools.variables import colour_scale, variable
from khamsin_tools.vortices import has_body, level_enclosing, volumes_of, vortex_triangles

WEAR = (
    "erosion_mm_per_hour",
    "eroded_mass_per_area",
    "deposit_mm_per_hour",
    "deposited_mass_per_area",
    "hits",
)
METAL, SAND = np.array(to_rgb("silver")), np.array(to_rgb("sandybrown"))


@dataclass
class Canvas:
    axes: Array
    """Rows of the directions to the right, up, and towards the eye."""
    window: Array
    """The ranges of x and y."""
    shifts: Array
    """Of the periodic copies."""
    outlines: list[Array] = field(default_factory=list)
    depths: list[Array] = field(default_factory=list)
    colours: list[Array] = field(default_factory=list)

    @staticmethod
    def axes_from(azimuth: float, elevation: float) -> Array:
        """With both at 0 the eye looks down the span at the plane."""
        turn, tilt = np.radians([azimuth, elevation])
        eye = np.array([np.sin(turn) * np.cos(tilt), np.sin(tilt), np.cos(turn) * np.cos(tilt)])
        right = np.array([np.cos(turn), 0, -np.sin(turn)])
        return np.stack([right, np.cross(eye, right), eye])

    def in_window(self, places: Array) -> Array:
        return np.asarray(((places >= self.window[:, 0]) & (places <= self.window[:, 1])).all(axis=1))

    def add(self, centres: Array, outlines: Array, colours: Array, nearer: Array | float = 0) -> None:
        """Flat shapes round their centres in space, with each periodic copy that is in the window."""
        for shift in self.shifts:
            at = centres + shift
            is_shown = self.in_window(at[:, :2])
            seen = at @ self.axes.T
            self.outlines.extend((seen[:, None, :2] + outlines)[is_shown])
            self.depths.append((seen[:, 2] + nearer)[is_shown])
            self.colours.append(np.clip(colours[is_shown], 0, 1))

    def add_facets(self, corners: Array, normals: Array, colours: Array) -> None:
        facing = normals @ self.axes.T / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        lit = np.maximum(np.copysign(1, facing[:, 2:]) * facing @ [[-0.4], [0.55], [0.73]], 0)
        centres = corners.mean(axis=1)
        self.add(
            centres,
            (corners - centres[:, None]) @ self.axes[:2].T,
            colours * (0.58 + 0.48 * lit) + 0.25 * lit**24,
        )

    def add_spheres(self, centres: Array, radii: Array) -> None:
        """Each as ever smaller and brighter discs, which close in on its highlight."""
        turn = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        circle = np.stack([np.cos(turn), np.sin(turn)], axis=1)
        for size, light in ((1, 0.45), (0.8, 0.75), (0.55, 1), (0.25, 1.3)):
            discs = radii[:, None, None] * (size * circle + (1 - size) * np.array([-0.35, 0.45]))
            self.add(centres, discs, np.tile(light * SAND, (len(centres), 1)), radii * (1 - size / 100))

    def add_cover(self, outline: Array, z: float) -> None:
        """Over the near end of a body, where nothing can lie before it."""
        for shift in self.shifts[self.shifts[:, 2] == 0]:
            inside = outline[self.in_window(outline + shift[:2])] + shift[:2]
            if len(inside) > 2:
                self.outlines.append(np.column_stack([inside, np.full(len(inside), z)]) @ self.axes[:2].T)
                self.depths.append(np.array([np.inf if self.axes[2, 2] > 0 else -np.inf]))
                self.colours.append(0.8 * METAL[None])

    def painted(self) -> PolyCollection:
        order = np.concatenate(self.depths).argsort()
        colours = np.concatenate(self.colours)[order]
        return PolyCollection(
            [self.outlines[n] for n in order],
            facecolors=colours,
            edgecolors=colours,
            linewidths=0.25,
            rasterized=True,
        )


def wall_facets(output: Output, options: Namespace) -> tuple[Array, Array, str]:
    """Quadrilaterals, the wear of all groups on each, and its name. The near end would hide the rest."""
    if not (output.folder / "wall_maps.h5").exists():
        lines = tables_named(output, "wall") if output.summary["walls"] else {}
        facets = [np.zeros((0, 4, 3))]
        for name in options.wall or lines:
            line = np.stack([lines[name]["x"], lines[name]["y"], 0 * lines[name]["x"]], axis=1)
            edges = np.stack([line, np.roll(line, -1, axis=0)], axis=1)
            lengths = np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)
            edges = edges[
                lengths <= 3 * np.minimum(np.roll(lengths, 1), np.roll(lengths, -1))
            ]  # not across gaps
            facets.append(np.concatenate([edges, edges[:, ::-1] + [0, 0, output.span_length]], axis=1))
        return np.concatenate(facets), np.zeros(sum(map(len, facets))), ""
    sheets = [
        sheet
        for name, sheet in read_groups(output.folder / "wall_maps.h5").items()
        if (name.startswith(tuple(options.wall)) if options.wall else not name.startswith("span.back"))
    ]
    if not sheets:
        raise KeyError(f"{options.wall} (there are: {', '.join(output.summary['walls'])})")
    for name in WEAR:
        sums = [
            sum((sheet[key] for key in sheet if key.endswith(f".{name}")), 0 * sheet["area"])
            for sheet in sheets
        ]
        if (wear := np.concatenate(sums)).any():
            break
    return np.concatenate([sheet["points"][sheet["cells"]] for sheet in sheets]), wear, name


def cut_along_span(facets: Array, values: Array, pieces: int) -> tuple[Array, Array]:
    """A long facet has no one distance from the eye."""
    low, length = facets[:, :, 2].min(axis=1, keepdims=True), np.ptp(facets[:, :, 2], axis=1, keepdims=True)
    cut = np.repeat(facets[None], pieces, axis=0)
    cut[..., 2] = low + (facets[:, :, 2] - low + np.arange(pieces)[:, None, None] * length) / pieces
    return cut.reshape(-1, 4, 3), np.tile(values, pieces)


def add_walls(canvas: Canvas, output: Output, options: Namespace) -> tuple[ScalarMappable, str] | None:
    facets, wear, name = wall_facets(output, options)
    factor, unit = units_of(output, options).of(name)
    wear, name = factor * wear, f"{name} [{unit}]" if unit else name
    if output.z[-1] < output.span_length:
        facets, wear = cut_along_span(facets, wear, 64)
    colours = np.tile(METAL, (len(wear), 1))
    scale = ScalarMappable(LogNorm(wear.max() / 300, wear.max()), "YlOrRd") if wear.any() else None
    if scale:
        colours[wear > 0] = scale.to_rgba(wear[wear > 0])[:, :3]
    canvas.add_facets(facets, np.cross(facets[:, 2] - facets[:, 0], facets[:, 3] - facets[:, 1]), colours)
    for block, grid in output.field_grids(options.snapshot).items():
        if has_body(output, block) and any(wall.startswith(block) for wall in options.wall or [block]):
            canvas.add_cover(np.column_stack([grid["x"][:, 0], grid["y"][:, 0]]), output.span_length)
    return (scale, name) if scale else None


def add_vortices(canvas: Canvas, output: Output, options: Namespace) -> tuple[ScalarMappable, str]:
    name = (options.variable or ["mach"])[0]
    volumes = volumes_of(output, variable(output, name, options.snapshot), options.snapshot)
    level = options.level or level_enclosing(volumes, 0.025)
    print(f"the vortices have a Q-criterion of {level:.4g}")
    corners, normals, shown = map(
        np.concatenate, zip(*(vortex_triangles(one, level) for one in volumes), strict=True)
    )
    norm, colours = colour_scale(shown, options) if len(shown) else (Normalize(0, 1), "viridis")
    scale = ScalarMappable(norm, "GnBu" if colours == "viridis" else colours)
    canvas.add_facets(corners, normals, scale.to_rgba(shown)[:, :3])
    return scale, name


def add_grains(canvas: Canvas, output: Output, options: Namespace) -> None:
    """Far larger than life, but in proportion to each other."""
    most = 4000
    time = output.times("fields")[options.snapshot]
    groups = output.particles(int(np.abs(output.times("particles") - time).argmin())).values()
    centres = np.concatenate([group["position"] for group in groups])
    sizes = np.concatenate([group.get("diameter", np.zeros(len(group["id"]))) for group in groups])
    chosen = np.random.default_rng(0).permutation(len(sizes))[: most // max(len(canvas.shifts) // 3, 1)]
    relative = np.clip(sizes / (np.median(sizes) or 1), 0.5, 3) if len(sizes) else sizes
    canvas.add_spheres(centres[chosen], 0.0022 * np.ptp(canvas.window, axis=1).max() * relative[chosen])


def scene(output: Output, options: Namespace) -> Figure:
    """In 3-D: vortices by the Q-criterion, the walls coloured by their wear, and the grains as spheres."""
    if any("motion" in block for block in output.case["blocks"]):
        raise ValueError("walls at rest in this run, which a scene needs")
    pitch = next(iter(output.grid.values()))["period"][2:]
    copies = range(-3, 4) if is_cascade(output) else [0]
    canvas = Canvas(
        Canvas.axes_from(*options.view),
        np.reshape(options.window or extent(output), (2, 2)),
        np.array(
            [[*(n * pitch), -span * output.span_length] for n in copies for span in range(options.spans)]
        ),
    )
    scales = [add_vortices(canvas, output, options), add_walls(canvas, output, options)]
    if output.snapshots("particles"):
        add_grains(canvas, output, options)
    if not canvas.outlines:
        raise ValueError("a vortex, a wall or a grain in the window")
    low, high = np.quantile(np.concatenate(canvas.outlines), [0, 1], axis=0)
    height = min(13 * (high - low)[1] / (high - low)[0], 10) + 0.9
    figure = Figure(figsize=(13, height))
    panel = figure.add_axes((0, 0.9 / height, 1, 1 - 0.9 / height))
    panel.add_collection(canvas.painted(), autolim=False)
    panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    panel.set_axis_off()
    for number, (scale, name) in enumerate(filter(None, scales)):
        bar = figure.add_axes((0.08 + 0.46 * number, 0.6 / height, 0.38, 0.15 / height))
        figure.colorbar(scale, bar, orientation="horizontal", label=name)
    return figure
