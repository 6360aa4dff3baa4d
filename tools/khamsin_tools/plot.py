"""Draws a figure from an output folder."""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from khamsin_tools import cuts, figures, impaction, passages, scene, sizes, surfaces, turbulence, wear_figures
from khamsin_tools.film import film
from khamsin_tools.output import Output
from khamsin_tools.si_axes import number_in_si

KINDS = {
    function.__name__: function
    for function in (
        figures.history,
        figures.field,
        cuts.cut,
        figures.particles,
        figures.profiles,
        figures.wall,
        figures.planes,
        figures.cascade,
        figures.maps,
        wear_figures.collection,
        wear_figures.wear,
        surfaces.surface,
        scene.scene,
        passages.passage,
        passages.spanwise,
        passages.speedline,
        impaction.efficiency,
        sizes.sizes,
        turbulence.budgets,
        turbulence.spectra,
        turbulence.slices,
        turbulence.lagrangian,
        turbulence.clustering,
    )
}
# These would mix the grids' coordinates with real ones.
FLAT = {"particles", "surface", "scene", "clustering"}
# The other kinds draw ratios, some under the name of a quantity.
DIMENSIONAL = {
    "history",
    "field",
    "cut",
    "wall",
    "planes",
    "collection",
    "wear",
    "slices",
    "scene",
    "maps",
    "particles",
}


def make_parser() -> argparse.ArgumentParser:
    kinds = "\n".join(f"  {name:12}{function.__doc__}" for name, function in (KINDS | {"film": film}).items())
    parser = argparse.ArgumentParser(
        prog="tools/plot",
        description=__doc__,
        epilog=f"kinds:\n{kinds}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("kind", choices=[*KINDS, "film"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--to", type=Path, help="the picture (default: KIND.png, or film.gif)")
    parser.add_argument("--variable", action="append", help="what to show; repeat it for more panels")
    parser.add_argument("--snapshot", type=int, default=-1, help="its number (default: the last)")
    parser.add_argument("--plane", type=int, default=0, help="along the span")
    parser.add_argument("--x", type=float, action="append", help="of a cut; repeat it for more panels")
    parser.add_argument("--wall", action="append", help="such as span.front or blade.inner (default: all)")
    parser.add_argument("--wake-at", type=float, default=0, help="the pitch at which to centre the wake")
    parser.add_argument("--limit", type=float, help="colours run from minus this to plus this")
    parser.add_argument(
        "--colours", type=float, nargs=2, metavar=("LOW", "HIGH"), help="their range in a field"
    )
    parser.add_argument(
        "--window", type=float, nargs=4, metavar=("X0", "X1", "Y0", "Y1"), help="the part of a field to show"
    )
    parser.add_argument("--level", type=float, help="of the Q-criterion in a scene")
    parser.add_argument(
        "--view",
        type=float,
        nargs=2,
        default=(-25, 25),
        metavar=("TURN", "TILT"),
        help="of a scene, in degrees from the span",
    )
    parser.add_argument("--spans", type=int, default=1, help="how often a scene repeats a periodic span")
    parser.add_argument(
        "--passages", type=int, default=3, help="how many of an annulus a passage shows, up to all"
    )
    parser.add_argument("--first", type=int, default=0, help="the snapshot with which a film begins")
    parser.add_argument("--rate", type=float, default=12, help="of a film, in frames per second")
    parser.add_argument("--particles", action="store_true", help="lay the particles over a field")
    parser.add_argument("--per-mass", action="store_true", help="divide the history's integrals by the mass")
    parser.add_argument(
        "--case-units",
        action="store_true",
        help="number the axes in the case's units, which all options take",
    )
    parser.add_argument(
        "--reference",
        action="append",
        default=[],
        metavar="FILE[:X:Y[:PANEL]]",
        help="lay columns X and Y of a text file over a panel, all counted from 1 (default: 1:2:1)",
    )
    return parser


def lay_reference_over(figure: Figure, reference: str, kind: str = "") -> None:
    name, *given = reference.split(":")
    x, y, panel = (int(number) - 1 for number in [*given, *["1", "2", "1"][len(given) :]])
    text = Path(name).read_text(encoding="utf-8-sig", errors="replace").replace(",", " ")
    data = np.atleast_2d(np.genfromtxt(text.splitlines(), usecols=(x, y), invalid_raise=False))
    axes = figure.axes[panel]
    limits = axes.get_xlim(), axes.get_ylim()
    is_outline = axes.get_aspect() == 1
    style = "k," if is_outline else "k+" if len(data) < 100 else "k--"
    drawn = axes.plot(*data.T, style, linewidth=0.8, label=Path(name).stem)
    if kind != "speedline":
        axes.set_xlim(limits[0])
    if is_outline:
        axes.set_ylim(limits[1])
    # A legend of all the curves in every panel would hide them.
    shown = axes.get_legend_handles_labels()[0] if axes.get_legend() or len(figure.axes) == 1 else drawn
    axes.legend(handles=shown, loc="center right" if is_outline else "best", fontsize="small")


def draw(arguments: list[str]) -> Path:
    options = make_parser().parse_args(arguments)
    picture: Path = options.to or Path("film.gif" if options.kind == "film" else f"{options.kind}.png")
    output = Output(options.folder)
    if (options.kind in FLAT or options.particles) and output.is_warped:
        raise ValueError("flat walls and straight grids in this run. `passage` draws those of a warp")
    if options.kind == "film":
        film(output, options, picture)
        return picture
    figure = KINDS[options.kind](output, options)
    for reference in options.reference:
        lay_reference_over(figure, reference, options.kind)
    if options.kind in DIMENSIONAL and not options.per_mass:
        number_in_si(figure, figures.units_of(output, options))
    figure.savefig(picture, dpi=100)
    return picture


def main() -> int:
    try:
        print(f"wrote {draw(sys.argv[1:])}")
    except (OSError, KeyError, IndexError, ValueError) as error:
        print(
            f"tools/plot: cannot find or read {error}. Check the folder and the options against --help",
            file=sys.stderr,
        )
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
