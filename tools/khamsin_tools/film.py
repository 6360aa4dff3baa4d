"""A run's snapshots as an animated picture."""

from argparse import Namespace
from io import BytesIO
from pathlib import Path

from PIL import Image

from khamsin_tools.figures import field, units_of
from khamsin_tools.output import Output
from khamsin_tools.si_axes import number_in_si


def film(output: Output, options: Namespace, picture: Path) -> None:
    """`field` for every snapshot from --first on, as a GIF, or by its suffix an animated PNG or WebP."""
    frames = []
    settings = Namespace(**vars(options))
    numbers = range(len(output.snapshots("fields")))[options.first :]
    for settings.snapshot in reversed(numbers):
        figure = field(output, settings)
        settings.colours = figure.axes[0].collections[0].get_clim()  # the last snapshot's, for all
        number_in_si(figure, units_of(output, options))
        buffer = BytesIO()
        figure.savefig(buffer, dpi=80, format="png")
        frames.append(Image.open(buffer).convert("RGB"))
    if not frames:
        raise IndexError(f"snapshot {options.first}")
    frames.reverse()
    frames[0].save(
        picture, save_all=True, append_images=frames[1:], duration=round(1000 / options.rate), loop=0
    )
