"""Particles in warps. They fly in real space, so each test has an exact answer that knows of no grid."""

import numpy as np
import pytest

from khamsin_tools.output import open_hdf5
from support import (
    annulus,
    assert_all_accounted_for,
    between_ends,
    box,
    group,
    in_annulus,
    make_case,
    moving,
    pipe,
)

HEAVY = {"density": 1e16, "diameter": 0.02, "drag": "stokes"}
WAVY = {"map": ["x + 0.2*sin(y + z)", "y + 0.15*sin(x - z)", "z + 0.2*cos(x)*sin(y)"]}
# A round pipe of radius 1 about the axis Z, in grids that twist and tilt.
TWISTED = {"map": ["x*cos(0.5*z) - y*sin(0.5*z)", "x*sin(0.5*z) + y*cos(0.5*z)", "z + 0.3*x*sin(pi*z/4)"]}


def seeded(run, positions, velocities, **settings):
    file = run.folder / f"seeds{len(list(run.folder.glob('seeds*')))}.csv"
    np.savetxt(
        file, np.column_stack([positions, velocities]), delimiter=",", header="x,y,z,u,v,w", comments=""
    )
    return {"name": "p", **HEAVY, **settings, "release": [{"file": file}]}


def tracks(output):
    table = output.table("trajectories.csv")
    return (
        table["id"].astype(int),
        table["time"][:, None],
        *(np.column_stack([table[key] for key in keys]) for keys in ("xyz", "uvw")),
    )


def frozen(blocks, end, groups, step=0.1, **more):
    output = {"trajectories": {"every": step, "unwrapped": True}}
    return make_case(blocks, end, groups, step, frozen=True, output=output, **more)


def drum(groups, end, wall="rebound", hub=1, casing=2, passages=7, step=0.1, **more):
    """A sector between two cylinders about x."""
    case = frozen([box((0, 1), (0, 0.8), (8, 8))], end, groups, step, **more)
    return in_annulus(between_ends(case, 0.5, 9, {"type": "wall", "particles": wall}), hub, casing, passages)


def bounces_between_cylinders(position, velocity, end, inner, outer):
    """Across the axis, elastic, and for a centre that stays between these radii."""
    while True:
        speed, along = velocity @ velocity, position @ velocity
        roots = [along**2 - speed * (position @ position - radius**2) for radius in (inner, outer)]
        hits_inner = roots[0] > 0 and along < 0 < inner
        time = (-along - np.sqrt(roots[0]) if hits_inner else -along + np.sqrt(roots[1])) / speed
        if time > end:
            return position + end * velocity
        position, end = position + time * velocity, end - time
        velocity = velocity - 2 * (velocity @ position) / (position @ position) * position


def test_a_heavy_grain_flies_straight_through_a_map_and_its_blocks(run):
    random = np.random.default_rng(1)
    start, velocity = random.uniform(1, 5, (20, 3)), random.normal(size=(20, 3))
    blocks = [box((0, 2 * np.pi), (0, 2 * np.pi), (24, 24)), annulus((1, 3), (0.5, 2.5), (48, 13))]
    case = frozen(blocks, 8, [seeded(run, start, velocity, track="all")], span=(2 * np.pi, 12))
    output = run(case | {"warp": WAVY})
    ids, times, positions, velocities = tracks(output)
    assert np.abs(positions - start[ids] - times * velocity[ids]).max() < 1e-9
    assert np.abs(velocities - velocity[ids]).max() < 1e-9
    assert output.summary["particles"]["p"]["block_changes"] > 10


def test_grains_cross_the_sides_of_a_sector_and_bounce_between_hub_and_casing(run):
    random = np.random.default_rng(2)
    radius, angle = random.uniform(1.1, 1.9, 30), random.uniform(-3, 3, 30)
    start = np.column_stack([random.uniform(0, 1, 30), radius * np.sin(angle), radius * np.cos(angle)])
    velocity = random.normal(size=(30, 3))
    output = run(drum([seeded(run, start, velocity, track="all")], 4))
    ids, times, positions, _ = tracks(output)
    for n, time, position in zip(ids, times[:, 0], positions, strict=True):
        across = bounces_between_cylinders(start[n, 1:], velocity[n, 1:], time, 1.01, 1.99)
        assert position == pytest.approx([start[n, 0] + time * velocity[n, 0], *across], abs=1e-6)
    hits = output.impacts["p"]
    outward = hits["position"] * [0, 1, 1] / np.hypot(*hits["position"].T[1:])[:, None]
    assert len(hits["id"]) > 50 and np.abs(np.sum(hits["normal"] * outward, axis=1)) == pytest.approx(1)
    assert output.table("wall_map.span.back.p.csv")["area"].sum() == pytest.approx(4 * np.pi / 7)


def twisted_pipe(groups, end, wall, **more):
    case = frozen([pipe({"type": "wall", "particles": wall}, (96, 12))], end, groups, **more)
    return between_ends(case, 4, 17, "outflow") | {"warp": TWISTED}


def test_large_grains_bounce_in_a_pipe_whose_grids_twist_and_leave_by_its_ends(run):
    random = np.random.default_rng(3)
    start, velocity = random.uniform([-0.5, -0.5, 1], [0.5, 0.5, 3], (30, 3)), random.normal(size=(30, 3))
    output = run(twisted_pipe([seeded(run, start, velocity, diameter=0.2, track="all")], 2.5, "rebound"))
    ids, times, positions, _ = tracks(output)
    for n, time, position in zip(ids, times[:, 0], positions, strict=True):
        across = bounces_between_cylinders(start[n, :2], velocity[n, :2], time, 0, 0.9)
        assert position == pytest.approx([*across, start[n, 2] + time * velocity[n, 2]], abs=2e-3)
    assert_all_accounted_for(output)
    assert (
        output.summary["particles"]["p"]["escaped"]
        == (np.abs(start[:, 2] + 2.5 * velocity[:, 2] - 2) > 2).sum()
        > 5
    )
    assert output.table("wall_map.pipe.outer.p.csv")["area"].sum() == pytest.approx(8 * np.pi, rel=1e-4)


@pytest.mark.parametrize("spin", [False, True])
def test_a_grain_that_slides_round_the_casing_is_slowed_by_its_own_centrifugal_force(run, spin):
    grain = seeded(run, [[0.5, 0, 1.99]], [[0, 3, 0]], spin=spin, track="all")
    output = run(drum([grain], 3, {"type": "rebound", "normal": 0, "friction": 0.2}, step=0.02))
    _, times, positions, velocities = tracks(output)
    sliding = 3 / (1 + 0.2 * 3 * times[:, 0] / 1.99)
    assert np.linalg.norm(velocities, axis=1) == pytest.approx(
        np.maximum(sliding, spin * 3 * 5 / 7), rel=3e-3
    )
    assert np.hypot(*positions.T[1:]) == pytest.approx(1.99, abs=1e-8)
    assert len(output.impacts["p"]["id"]) <= 1


def test_a_grain_swings_in_a_twisted_pipe_as_a_pendulum(run):
    start = [[0.95 * np.sin(0.1), -0.95 * np.cos(0.1), 1]]
    grain = seeded(run, start, [[0, 0, 0.5]], diameter=0.1, track="all")
    case = twisted_pipe(
        [grain], 4, {"type": "rebound", "normal": 0}, step=0.05, particles={"gravity": [0, -3.8, 0]}
    )
    _, times, positions, _ = tracks(run(case))
    assert np.arctan2(positions[:, 0], -positions[:, 1]) == pytest.approx(
        0.1 * np.cos(2 * times[:, 0] * (1 - 0.01 / 16)), abs=1e-3
    )
    assert positions[:, 2] == pytest.approx(1 + 0.5 * times[:, 0], abs=1e-3)


def test_a_turning_spoke_keeps_the_rothalpy_of_the_grains_that_it_hits(run):
    pin = annulus((1.5, 1.5), (0.3, 1.05), (48, 13), "wall", name="pin")
    blocks = [moving(block, translate=[0, "2*t"]) for block in (box((0, 3), (0, 3), (32, 32)), pin)]
    grains = group(**HEAVY, release={"region": {"x": [1.1, 1.9]}, "count": 200, "velocity": [0, 0, 0]})
    case = make_case(blocks, 2, [grains], 0.05, frozen=True, output={"particles": {"every": 1}})
    output = run(in_annulus(between_ends(case, 1, 8, "slip"), "2 + 0.2*sin(2*pi*x/3)", 3.3, 5))
    assert_all_accounted_for(output)
    state, rate = output.particles()["p"], 2 * 2 * np.pi / 15
    (_, y, z), (_, v, w), energy = (
        state["position"].T,
        state["velocity"].T,
        np.sum(state["velocity"] ** 2, axis=1) / 2,
    )
    assert len(energy) == 200 and (energy > 0.1).sum() > 80
    assert energy == pytest.approx(rate * (v * z - w * y), abs=1e-6)


def test_a_light_grain_drifts_outward_in_a_swirl_at_its_terminal_speed(run):
    grain = group([[0.5, 0, 1.2]], density=1e4, response_time=0.01, drag="stokes", track="all")
    _, times, positions, _ = tracks(run(drum([grain], 5, step=0.02, initial={"v": "sqrt(Y^2 + Z^2)"})))
    roots = np.roots([0.01, 1, -1j])
    exact = 1.2 * np.exp(times * roots) @ np.linalg.solve([[1, 1], roots], [1, 1j])
    assert positions[:, 2] + 1j * positions[:, 1] == pytest.approx(exact, abs=5e-4)


def test_releases_are_even_in_real_space_or_follow_the_real_flux(run):
    releases = {
        "volume": {"region": {}},
        "plane": {"region": {"x": 0.5}},
        "flux": {"region": {"x": 0.5}, "distribution": "flux"},
    }
    groups = [group(name=name, tracer=True, release=one | {"count": 10000}) for name, one in releases.items()]
    output = run(drum(groups, 0, casing=3, initial={"u": "sqrt(Y^2 + Z^2)"}))
    means = {name: np.hypot(*state["position"].T[1:]).mean() for name, state in output.particles().items()}
    assert means == pytest.approx({"volume": 13 / 6, "plane": 13 / 6, "flux": 30 / 13}, abs=0.02)


def test_dust_that_enters_by_an_end_has_the_concentration_that_it_is_given(run):
    """All of it flies into the far end of a pipe that narrows to half its radius."""
    stream = {"region": {"z": 0}, "count": 4000, "end": 0.5, "velocity": [0, 0, 5]}
    dust = group(density=1e9, diameter=1e-3, drag="stokes", concentration=1e-3, release=stream)
    sticky = {"type": "wall", "particles": {"type": "stick", "deposit_density": 2}}
    case = make_case([pipe(sticky)], 1, [dust], 0.05, frozen=True, initial={"w": 5})
    between_ends(case, 2, 9, {"type": "inflow", "w": 5}, sticky)
    case |= {
        "warp": {"map": ["x*(2 - z/2)", "y*(2 - z/2)", "z"]},
        "reference": {"length": 1, "density": 1, "velocity": 1},
    }
    output = run(case)
    for wall, facing in (("span.back", 1), ("pipe.outer", np.sin(np.arctan(0.5)))):
        table = output.table(f"wall_map.{wall}.p.csv")
        for column, expected in (("deposit_mm_per_hour", 1e-3 * 5 / 2 * 3.6e6), ("collection_efficiency", 1)):
            assert np.average(table[column], weights=table["area"]) == pytest.approx(
                facing * expected, rel=0.07
            )


def test_two_grains_collide_across_the_side_of_a_sector_as_in_free_space(run):
    meeting, normal = np.array([0.5, 0.0, 1.5]), np.array([0.36, 0.8, 0.48])
    velocity = np.array([[0.1, -1, 0.1], [0, 0.7, 0.2]])
    start = meeting + np.outer([0.05, -0.05], normal) - 0.33 * velocity
    grains = seeded(run, start, velocity, diameter=0.1, track="all")
    output = run(drum([grains], 0.6, particles={"collisions": {"restitution": 0.5}}))
    change = -0.75 * ((velocity[0] - velocity[1]) @ normal) * normal
    assert tracks(output)[3][-2:] == pytest.approx(velocity + np.outer([1, -1], change), abs=1e-6)
    assert output.summary["particles"]["p"]["collisions"] == 1


def test_two_way_coupling_conserves_momentum_in_a_map(run):
    sand = group(
        density=2000,
        response_time=0.1,
        weight=20,
        release={"region": {}, "count": 2000, "velocity": [1, 0.5, -1]},
    )
    blocks = [box((0, 2 * np.pi), (0, 2 * np.pi), (16, 16))]
    output = run(
        make_case(blocks, 0.3, [sand], span=(2 * np.pi, 16), mach=0.5, particles={"coupling": "two_way"})
        | {"warp": WAVY}
    )
    state = output.particles()["p"]
    lost = 20 * 2000 * np.pi / 6 * state["diameter"] ** 3 @ ([1, 0.5, -1] - state["velocity"])
    assert [output.history[f"momentum_{axis}"][-1] for axis in "xyz"] == pytest.approx(lost, rel=1e-4)


def test_brownian_grains_stay_evenly_mixed_between_hub_and_casing(run):
    smoke = group(
        density=100, diameter=0.01, drag="stokes", forces=["brownian"], release={"region": {}, "count": 1500}
    )
    case = drum([smoke], 4, casing=3, step=0.2, statistics={"start": 2})
    output = run(case | {"reference": {"length": 2e-7, "density": 1, "velocity": 10}})
    before, after = (np.hypot(*output.particles(n)["p"]["position"].T[1:]) for n in (0, -1))
    assert np.std(after - before) > 0.4 and after.min() > 1.005 - 1e-9 and after.max() < 2.995 + 1e-9
    assert after.mean() == pytest.approx(13 / 6, abs=0.04)
    with open_hdf5(output.folder / "statistics.h5") as file:
        concentration = file["box/particles/p/concentration"][:, :, :-1].mean(axis=(0, 1))
    assert concentration == pytest.approx(1500 / (8 * np.pi / 7), rel=0.15)
