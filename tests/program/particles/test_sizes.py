"""Test dusts, and the tables of particle sizers."""

import numpy as np
import pytest

from khamsin_tools.plot import draw
from support import box, group, make_case

A2 = {
    0.97: 5,
    1.38: 8.75,
    2.75: 22.3,
    5.5: 41,
    11: 58.25,
    22: 74.75,
    44: 90.5,
    88: 98.4,
    124.5: 99.5,
    176: 100,
}


def dust_case(sizes, count=1, **sides):
    dust = group(
        density=2650,
        diameter=sizes,
        weight=3,
        release={"region": {"y": 0.5}, "count": count, "velocity": [0, -1]},
    )
    return make_case([box(**sides)], 0, [dust], frozen=True, step=0.05) | {"reference": {"length": 0.01}}


@pytest.mark.parametrize(("grade", "mean"), [("A1", 1.0016), ("A2", 0.8683)])
@pytest.mark.long
def test_draws_match_the_standard_by_mass_and_by_number(run, grade, mean):
    dust = run(dust_case({"type": "iso_12103", "grade": grade}, 100_000)).particles()["p"]
    microns, weights = 1e4 * dust["diameter"], dust["weight"]
    np.testing.assert_allclose(weights * microns**3, weights[0] * microns[0] ** 3)
    assert weights.mean() == pytest.approx(3, rel=0.05)
    assert np.average(microns, weights=weights) == pytest.approx(mean, rel=0.02)
    for diameter, percent in (A2 if grade == "A2" else {0.97: 4, 5.5: 67, 11: 96.5}).items():
        assert np.mean(microns < diameter) == pytest.approx(percent / 100, abs=0.005)


def test_weights_reach_the_maps_and_the_plot(run, tmp_path):
    floor = {"type": "wall", "particles": {"type": "stick", "erosion": "diameter"}}
    case = dust_case({"type": "iso_12103", "grade": "A2"}, 500, bottom=floor, top="wall")
    output = run(case, "--set", "time.end=0.6", "--set", "flow.initial={v: -1}")
    start = output.particles(0)["p"]
    mass = 2650 * np.pi / 6 * np.sum(start["weight"] * start["diameter"] ** 3)
    assert output.table("wall_map.box.bottom.p.csv")["deposited_mass"].sum() == pytest.approx(mass, rel=1e-12)
    assert draw(["sizes", str(output.folder), "--to", f"{tmp_path}/a.png"]).stat().st_size > 10_000


EXPORTS = {
    "remarks": "Size (um),Under %,Remarks\n1,0,checked\n2,20,\n4,70,sieved twice\n8,100,checked\n",
    "plain": "# diameter_micron middle lower\n1 0 0\n2 20 18\n4 70 60\n8 100 100\n",
    "fractions": "d [mm],Q3\n0.001,0\n0.002,0.2\n0.004,0.7\n0.008,1\n",
    "sieves": "Probe 7\nDatum;12.03.2021\n\nx / µm;Rückstand / %\n8,0;0,0\n4,0;30,0\n2,0;80,0\n1,0;100,0\n",
    "classes": "Channel\tSize (μm)\tVolume In %\tNumber Under %\tVolume Under %\n"
    "1\t0.5\t0\t0\t0\n2\t1\t0\t0\t0\n3\t2\t20\t80\t20\n4\t4\t50\t98\t70\n5\t8\t30\t100\t100\n6\t16\t0\t100\t100\nD50\t3.03\n",
    "edges": "From,To,In,Under\num,um,%,%\n0.5,1,0,0\n1,2,20,20\n2,4,50,70\n4,8,30,100\n",
    "retained": "Sieve (mm);Retained (g)\n0,008;0\n0,004;15\n0,002;25\n0,001;10\nPan;0\nTotal;50\n",
    "ranges": "Class (um),Volume %\n1-2,20\n2 - 4,50\n4-8,30\n",
    "units": "Sieve,Passing %\n0.008 mm,100\n4 um,70\n2 um,20\n<1 um,0\n",
    "lower_edges": "Lower size (um),In class %\n1,20\n2,50\n4,30\n",
    "phi": "phi,finer %\n"
    + "".join(f"{-np.log2(d * 1e-3):.17g},{q}\n" for d, q in [(1, 0), (2, 20), (4, 70), (8, 100)]),
    "shapes_first": "Sphericity,Q3 %\n0.2,0\n0.4,1\n0.6,9\n0.7,30\n0.8,60\n1,100\n\n"
    "x (um),Q3 %\n1,0\n2,20\n4,70\n8,100\n",
    "two_tables": "Size (um),Number under %\n1,0\n2,80\n4,98\n8,100\n\n"
    "Size (um),Volume under %\n1,0\n2,20\n4,70\n8,100\n",
    "three_headings": "Size\tCum.\n(um)\tVolume\n\t%\n1\t0\n2\t20\n4\t70\n8\t100\n",
    "record": "Name,Span,Volume under (um),,,,Operator\n,,1,2,4,8,\nfly ash,1.9,0,20,70,100,none\n",
    "side_by_side": "x (um),Q3 %,x (um),Q3 %\n0.2,0,2,20\n0.3,0,4,70\n0.5,0,8,100\n1,0\n",
    "pages": "Size (um),Under %\n1,0\n2,20\n\nPage two\nSize (um),Under %\n4,70\n8,100\n9,100\n",
    "named_sieves": "Sieve,Opening um,Retained g\nNo. 1,8,0\nNo. 2,4,30\nNo. 3,2,50\nNo. 4,1,20\nPan,,0\n",
    "tare": "Sieve (um),Sieve (g),Sieve + dust (g),Retained (g)\n"
    "8,300,300,0\n4,310,313,3\n2,290,295,5\n1,305,307,2\nPan,280,280,0\n",
    "plus_and_minus": "Fraction (um),Mass %\n+8,0\n-8+4,30\n-4+2,50\n-2+1,20\n-1,0\n",
    "unit_in_title": "Openings in mm\nsecond run\n\nSample,0.001,0.002,0.004,0.008\nash,0,20,70,100\n",
    "record_with_units": "Name,1 um,2 um,4 um,8 um\nash,0,20,70,100\n",
    "on_its_side": "Size Classes (um),1,2,4,8\nCumulative volume,0%,20%,70%,100%\n",
}


@pytest.mark.parametrize("layout", EXPORTS)
def test_a_sizer_s_table_is_read(run, layout):
    file = run.folder / "sizes.csv"
    file.write_bytes(
        EXPORTS[layout].replace("\n", "\r\n").encode("utf-16" if layout == "classes" else "utf-8")
    )
    table = run(dust_case({"type": "cumulative", "file": file})).table("sizes.p.csv")
    np.testing.assert_allclose(table["diameter"][[0, -1]], [1e-4, 8e-4])
    np.testing.assert_allclose(
        np.interp([2e-4, 8**0.5 * 1e-4, 4e-4], table["diameter"], table["mass_below"]), [0.2, 0.45, 0.7]
    )


@pytest.mark.parametrize(
    ("text", "by"),
    [
        ("size [um],number below [%]\n1,0\n2,20\n4,70\n8,100\n", None),
        ("Result type: Number\n\nsize [um],below [%]\n1,0\n2,20\n4,70\n8,100\n", None),
        ("size [um],Q3 [%],Q0 [%]\n1,0,0\n2,1,20\n4,20,70\n8,100,100\n", "number"),
    ],
)
def test_a_table_by_number(run, text, by):
    (file := run.folder / "sizes.csv").write_text(text)
    result = run.attempt(dust_case({"type": "cumulative", "file": file, "by": by}))
    assert "by number, with a median of 3.031 um" in result.stdout
    table = result.output.table("sizes.p.csv")
    np.testing.assert_allclose(
        np.interp([2e-4, 4e-4], table["diameter"], table["number_below"]), [0.2, 0.7], rtol=1e-4
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("um,%\n1,10\n2,50\n4,40\n", "no column is cumulative"),
        ("um,%\n1,10\n2,50\n4,60\n", "only 60% lie below"),
        ("um,%\n1,0\n2,10\n3,x\n4,60\n5,90\n8,100\n", "sizes.csv:4: this row breaks the table"),
        ("Mesh,Passing %\n50,100\n100,60\n200,0\n", "mesh numbers"),
        ("sieve (mm),retained %\n1,5\n0.5,20\n0.25,40\n", "cumulative or by class"),
        (
            "um,under %\n1,0\n2,60\n4,100\n\num,under %\n1,0\n2,10\n4,100\n",
            "lines 2 and 7 have other medians",
        ),
        (",1,2,4,8,\na,0,20,70,100,x\nb,0,40,90,100,x\n,,\n", "2 records"),
        ("um,Q3,um,Q3\n1,0,2,0\n2,20,3,10\n4,70,5,40\n8,100,9,100\n", "sizes of another sample"),
        ("nothing\n", "no table of numbers"),
    ],
)
def test_bad_tables_are_refused(run, text, message):
    (file := run.folder / "sizes.csv").write_text(text)
    assert message in run.refusal(dust_case({"type": "cumulative", "file": file}))
