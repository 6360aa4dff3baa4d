"""The wall of a profile block is the body in its file, however that file is laid out."""

import re

import numpy as np
import pytest

from support import make_case


def alone(source, points=320):
    profile = source | {"points": [points, 8], "thickness": 0.02}
    return make_case(
        [{"name": "body", "profile": profile, "boundaries": {"inner": "wall", "outer": "farfield"}}], 0
    )


def rows(points, layout="{0:.6f} {1:.6f}"):
    return "".join(layout.format(z.real, z.imag, n + 1) + "\n" for n, z in enumerate(points))


def meshed(run, text_or_source, **shape):
    """The wall as complex numbers, and what `check` printed."""
    source = text_or_source
    if isinstance(source, str):
        (run.folder / "body.dat").write_text(source)
        source = {"file": "body.dat"}
    result = run.attempt(alone(source, **shape), command="check")
    assert result.returncode == 0, result.stderr
    grid = result.output.grid["body"]
    return grid["x"][:, 0] + 1j * grid["y"][:, 0], result.stdout


def distance_to_polygon(points, corners):
    edges, offsets = np.roll(corners, -1) - corners, points[:, None] - corners
    along = np.clip((offsets * edges.conj()).real / np.maximum(np.abs(edges), 1e-30) ** 2, 0, 1)
    return np.abs(offsets - along * edges).min(axis=1)


def arc(centre, radius, start, end, pieces):
    return centre + radius * np.exp(1j * np.radians(np.linspace(start, end, pieces + 1)))


def stadium(pieces, side=()):
    side = np.array(side, dtype=float)
    return np.concatenate(
        [arc(0.97, 0.03, -90, 90, pieces), side[::-1] + 0.03j, arc(0.03, 0.03, 90, 270, pieces), side - 0.03j]
    )


def rounded_square(pieces):
    return np.concatenate([arc(0.25 * (1 + 1j) * 1j**n, 0.15, 90 * n, 90 * n + 90, pieces) for n in range(4)])


def subdivided(corners, parts):
    corners = np.array(corners, dtype=complex)
    return (corners[:, None] + (np.roll(corners, -1) - corners)[:, None] * np.arange(parts) / parts).ravel()


DIAMOND, CHAMFERED = (
    [1, 0.5 + 0.05j, 0, 0.5 - 0.05j],
    [1, 0.9 + 0.03j, 0.1 + 0.03j, 0, 0.1 - 0.03j, 0.9 - 0.03j],
)


@pytest.mark.parametrize(
    ("given", "exact", "tolerance"),
    [
        (stadium(8), stadium(999), 3e-5),
        (stadium(8, [0.3, 0.4]), stadium(999), 3e-5),
        (stadium(20, np.linspace(0.1, 0.9, 17)) * np.exp(0.5j), stadium(999) * np.exp(0.5j), 1e-5),
        (rounded_square(6), rounded_square(999), 3e-5),
        *(
            (subdivided(shape, parts), np.array(shape), 1e-5)
            for shape in (DIAMOND, CHAMFERED)
            for parts in (1, 2, 7)
        ),
    ],
    ids=range(10),
)
def test_straight_sides_stay_straight(run, given, exact, tolerance):
    wall, _ = meshed(run, rows(given))
    is_polygon = len(exact) < 10
    away = np.abs(wall[:, None] - exact).min(axis=1) > 0.04 if is_polygon else np.full(len(wall), True)
    distances = distance_to_polygon(wall, exact)
    assert away.sum() > 20 and distances[away].max() < tolerance
    assert distances.max() < 1.01e-3  # the default radius


def joukowski(thickness, camber=0.0, points=41):
    centre = -thickness + 1j * camber
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(0, 2 * np.pi, points))
    return (circle + 1 / circle + 2) / 4


def with_crossed_tail():
    foil = joukowski(0.05)
    foil[[1, -2]] = foil[[-2, 1]].real + np.array([-2e-5j, 2e-5j])
    return foil


@pytest.mark.parametrize(
    "given",
    [
        joukowski(0.005),
        joukowski(0.02, 0.12, 121),
        joukowski(0.1),
        joukowski(0.03, points=201).round(4),
        with_crossed_tail(),
    ],
    ids=["thin", "cambered", "thick", "four decimals", "crossed"],
)
def test_a_cusp_is_thickened_and_not_cut(run, given):
    wall, log = meshed(run, rows(given))
    assert np.ptp(wall.real) > 0.995 * np.ptp(given.real)
    assert distance_to_polygon(wall[wall.real > 0.7], given).max() < 1.1e-3
    reported = float(re.search(r"the wall is within (\S+) ", log)[1])
    assert reported == pytest.approx(distance_to_polygon(given, wall).max(), rel=0.05) and "thickens" in log


def test_a_five_digit_section_is_meshed(run):
    wall, _ = meshed(run, {"naca": "23015"}, points=1000)
    upper, lower = np.split(wall, [wall.real.argmin()])
    x = np.linspace(0.1, 0.9, 161)
    top, bottom = np.interp(x, upper.real[::-1], upper.imag[::-1]), np.interp(x, lower.real, lower.imag)
    assert (top - bottom).max() == pytest.approx(0.15, rel=0.005)
    assert x[(top + bottom).argmax()] == pytest.approx(0.15, abs=0.02)


X = (1 - np.cos(np.linspace(0, np.pi, 16))) / 2
UPPER, LOWER = (X + 1j * np.sqrt(X) * (1 - X) * height for height in (0.2, -0.1))
FOIL = np.concatenate([UPPER[::-1], LOWER[1:]])
LAYOUTS = {
    "remarks": "Foil no. 7\ncamber 2.1 percent\n" + rows(FOIL) + "\nmeasured 3/12/1998\n12/03 0.5 ->0.51\n",
    "a closing remark that starts as a point": rows(FOIL) + "\nmended:\n0.5 0.1 was 0.2\n",
    "words after points": rows(FOIL[:1], "{0} {1} tail") + rows(FOIL[1:], "{0:.6f} {1:.6f} ! point {2}"),
    "labelled surfaces": "suction side\n" + rows(UPPER) + "pressure side\n" + rows(LOWER),
    "nose given once": rows(UPPER) + rows(LOWER[1:]),
    "from the tail": rows(UPPER[::-1]) + rows(LOWER[::-1]),
    "settings line": "Blade\n0.7 -1.2 0.5 0.5 0.93\n" + rows(FOIL),
    "counts": "16 16\n" + rows(FOIL),
    "one count": "31\n" + rows(FOIL),
    "count and flag": "31 1\n" + rows(FOIL),
    "end mark": rows(FOIL) + "9999. 9999.\n",
    "numbered": "n,x,y\n" + rows(FOIL, "{2},{0:.6f},{1:.6f}"),
    "numbered, with z": rows(FOIL, "{2} {0:.6f} {1:.6f} 2.5"),
    "constant first": rows(FOIL, "0 {0:.6f} {1:.6f}"),
    "reference point": "32 NumCoords\n! x y\n0.25 0\n! outline\n" + rows(FOIL),
    "ordinates": "".join(
        f"{a.real:.6f} {a.imag:.6f} {b.imag:.6f}\n" for a, b in zip(UPPER, LOWER, strict=True)
    ),
    "y first": "% y/c x/c\n" + rows(FOIL, "{1:.6f} {0:.6f}"),
}


@pytest.fixture(scope="module")
def clean(shared_run):
    return meshed(shared_run, rows(FOIL))[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_clean_files_wall(run, clean, layout):
    assert meshed(run, LAYOUTS[layout])[0] == pytest.approx(clean, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows(FOIL) + "999 999\n" + rows(FOIL / 4 + 1), "body.dat:32: this line divides two elements"),
        (rows(FOIL, "{0:.6f} {1:.6f} {0:.3f}"), "not clear which are x and y"),
        (rows(FOIL[:9]) + "0.4 0.1 0.3\n" + rows(FOIL[9:]), "body.dat:10: 3 numbers amid lines of 2"),
        (rows(FOIL[:9]) + "0.4 O.1\n" + rows(FOIL[9:]), "body.dat:10: '0.4 O.1' is not a pair"),
        (rows(FOIL) + "0.4 #REF!\n", "body.dat:32: "),
        ("x,y\nn/a,0.0\n" + rows(FOIL[1:]), "body.dat:2: 'n/a,0.0' is not a pair"),
        (
            "x  mean line  half thickness\n0 0 0\n0.3 0.02 0.06\n0.6 0.02 0.04\n1 0 0\n",
            "camber and thickness",
        ),
    ],
    ids=range(7),
)
def test_what_is_ambiguous_is_named(run, text, words):
    (run.folder / "body.dat").write_text(text)
    assert words in run.refusal(alone({"file": "body.dat"}))
