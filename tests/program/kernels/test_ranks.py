"""Results depend on neither the ranks, the threads nor the back end."""

import numpy as np
import pytest

import scenes
from support import KHAMSIN_CPU, assert_all_accounted_for, assert_same_output

SCENES = {
    "2d": scenes.cylinder(),
    "3d": scenes.cylinder(span_points=5, interpolation="lagrange5"),
    "one_way": scenes.cylinder(span_points=3, interpolation="linear", coupling="one_way"),
    "channel": scenes.channel(),
    "duct": scenes.duct(),
    "cascade": scenes.cascade(),
    "end_walls": scenes.end_walls(),
    "three_rates": scenes.three_rates(),
    "smoothed": scenes.smoothed(),
    "closed_drum": scenes.closed_drum(),
    "wind_tunnel": scenes.wind_tunnel(),
    "dust": scenes.dust(colliding=False),
    "collisions": scenes.dust(colliding=True),
    "rotor": scenes.rotor(),
    "worn_pin": scenes.worn_pin(),
    "nozzle": scenes.nozzle(),
    "bent_pipe": scenes.bent_pipe(),
    "wheel": scenes.wheel(),
}


@pytest.fixture(scope="module", params=SCENES)
def scene(request, shared_run):
    case = SCENES[request.param]
    reference = shared_run(case, binary=KHAMSIN_CPU)
    assert all(len(hits["id"]) > 0 for name, hits in reference.impacts.items() if name != "smoke")
    assert_all_accounted_for(reference)
    return case, reference


@pytest.mark.parametrize(
    "ranks",
    [
        pytest.param(2, marks=[pytest.mark.long, pytest.mark.extended]),
        3,
        pytest.param(4, marks=[pytest.mark.long, pytest.mark.extended]),
    ],
)
def test_ranks_agree(run, scene, ranks):
    case, reference = scene
    assert_same_output(run(case, ranks=ranks), reference, 1e-10)


def test_threads_agree_bit_for_bit(run, scene):
    case, reference = scene
    assert_same_output(run(case, env={"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"}), reference, 0)


@pytest.mark.long
def test_threads_agree_where_they_share_the_walls_and_the_brownian_motion(run):
    """A loop of fewer than 512 items stays on one thread."""
    case = scenes.dust(colliding=False, grains=20_000)
    reference = run(case)
    for name in ("grit", "soot"):
        assert np.histogram(reference.impacts[name]["time"], np.arange(7) * 0.02)[0].max() > 512
    assert_same_output(run(case, env={"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"}), reference, 0)


@pytest.mark.gpu
@pytest.mark.parametrize(  # the order is that of a simulated GPU's threads
    ("ranks", "order"), [pytest.param(1, "forward", marks=pytest.mark.extended), (2, "reverse")]
)
def test_cuda_agrees_with_the_cpu(run, scene, ranks, order):
    case, reference = scene
    env = {"PTXSIM_ORDER": order} if order == "reverse" else {}
    # A search for races would take minutes in these, so it gets only the first steps.
    for name, end in (("rotor", 0.012), ("bent_pipe", 0.01), ("wheel", 0.002)):
        if case is SCENES[name]:
            run(case, f"--set=time.end={end}", ranks=ranks, env=env)
            env["PTXSIM_RACES"] = None
    output = run(case, ranks=ranks, env=env)
    assert output.summary["backend"] == "cuda"
    assert_same_output(output, reference, 1e-10)


def assert_mixed_is_near_double(run, case, **how):
    full = run(case, binary=KHAMSIN_CPU).fields()
    mixed = run(case, "--set=flow.precision=mixed", **how).fields()
    for name, block in full.items():
        for variable in ("rho", "u", "v", "w", "T"):
            assert 0 < np.abs(mixed[name][variable] - block[variable]).max() < 1e-4


@pytest.mark.parametrize("name", ["3d", "smoothed", "wind_tunnel", "rotor", "bent_pipe", "wheel"])
def test_mixed_precision_is_near_double_on_several_ranks(run, name):
    assert_mixed_is_near_double(run, SCENES[name], ranks=3)


@pytest.mark.gpu
def test_mixed_precision_is_near_double_on_cuda(run):
    assert_mixed_is_near_double(run, SCENES["smoothed"], ranks=2)
