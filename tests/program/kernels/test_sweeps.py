"""Each back end tiles its sweeps by the grid's shape. No result may show how."""

import numpy as np
import pytest

from support import KHAMSIN_CPU, assert_same_output, between_ends, box, make_case


def wave_along(axis, points):
    """A few cells to a wavelength, so that the filter and the viscous terms matter too."""
    phase = f"2*pi*{points // 7}*{axis}/{points}"
    normal, across = ("u", "w") if axis == "x" else ("w", "u")
    initial = {
        normal: f"0.1*sin({phase})",
        across: f"0.2*cos({phase})",
        "T": f"1 + 0.05*sin(2*pi*{axis}/{points})",
    }
    grid = box((0, points), (0, 4), (points, 4)) if axis == "x" else box((0, 4), (0, 4), (4, 4))
    return make_case(
        [grid], 0.05, step=0.05, span=(points, points) if axis == "z" else None, reynolds=5, initial=initial
    )


def assert_the_axis_does_not_matter(run, points):
    along_x, along_z = (run(wave_along(axis, points)).fields()["box"] for axis in "xz")
    start = 0.2 * np.cos(2 * np.pi * (points // 7) * np.arange(points) / points)
    assert np.abs(along_x["w"][:, 0, 0] - start).max() > 1e-3
    for ours, theirs in [("rho", "rho"), ("u", "w"), ("w", "u"), ("T", "T")]:
        np.testing.assert_allclose(along_z[ours][1, 2], along_x[theirs][:, 1, 0], rtol=0, atol=1e-12)


@pytest.mark.parametrize("points", [37, 2100])
def test_a_wave_along_the_span_is_one_along_x(run, points):
    assert_the_axis_does_not_matter(run, points)


@pytest.mark.gpu
@pytest.mark.parametrize("points", [37, 450, 1100, 1300, 2100])  # each size of block, and windows
def test_a_wave_along_the_span_is_one_along_x_on_cuda(run, points):
    assert_the_axis_does_not_matter(run, points)


@pytest.mark.gpu
@pytest.mark.parametrize("precision", ["double", "mixed"])
def test_long_lines_of_the_plane_on_two_ranks_of_cuda(run, precision):
    """Each rank's piece of a line is longer than a window."""
    case = wave_along("x", 1200)
    output = run(case, f"--set=flow.precision={precision}", ranks=2).fields()["box"]
    expected = run(case, binary=KHAMSIN_CPU).fields()["box"]
    for name in ("rho", "u", "w", "T"):
        np.testing.assert_allclose(
            output[name], expected[name], rtol=0, atol=1e-12 if precision == "double" else 1e-7
        )


@pytest.mark.gpu
def test_steps_that_replay_as_graphs_agree_with_the_cpu(run):
    """The step follows the flow, the lid the time, and the smoothing's rows are renewed on the way."""
    lid = {"type": "wall", "u": "sin(3*t)*(1 + cos(2*pi*x))"}
    case = make_case([box(points=(8, 12), stretch={"y": {"both": 0.04}}, bottom="wall", top=lid)], 3)
    case["time"]["smoothing"] = {"length": 0.1}
    output = run(case)
    assert output.summary["replayed"]["kernels"] > 10 * output.summary["steps"] > 400
    assert_same_output(output, run(case, binary=KHAMSIN_CPU), 1e-10)


def test_slabs_change_no_bit(run):
    """One thread takes this block through the cache in slabs. For two it has too few planes."""
    grid = box(points=(64, 24), left="slip", right="wall", bottom="wall", top="slip")
    initial = {"u": "0.3*sin(pi*x)*y*z", "v": "0.2*sin(pi*y)*x*z", "T": "1 + 0.1*x*y*z"}
    case = between_ends(make_case([grid], 0.005, initial=initial), 1, 12, "wall", "slip")
    assert_same_output(run(case), run(case, env={"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"}), 0)
