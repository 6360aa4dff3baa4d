"""Collisions between hard spheres, against exact impacts and kinetic theory."""

import numpy as np
import pytest

from support import annulus, assert_same_output, between_ends, box, group, make_case

HEAVY = 1e14  # so that the gas has no say


def seeded(run, name, positions, velocities, diameter, density=HEAVY, **settings):
    file = run.folder / f"{name}.csv"
    np.savetxt(file, np.hstack([positions, velocities]), header="x,y,z,u,v,w", delimiter=",", comments="")
    return group(name=name, density=density, diameter=diameter, release={"file": file}, **settings)


def granular_gas(run, count, diameter, name="p", variance=1, seed=0, **settings):
    random = np.random.default_rng(seed)
    velocities = random.normal(size=(count, 3))
    velocities = (velocities - velocities.mean(axis=0)) * np.sqrt(variance / velocities.var())
    return seeded(run, name, random.random((count, 3)), velocities, diameter, **settings)


def colliding(groups, end, step, blocks=None, **law):
    return make_case(
        blocks or [box(points=(24, 16))],
        end,
        groups,
        step=step,
        span=(1, 4),
        frozen=True,
        particles={"collisions": law},
    )


def frequency(count, diameter):
    """Of each particle's collisions, at a variance of 1."""
    fraction = count * np.pi / 6 * diameter**3
    return 4 * np.pi**0.5 * count * diameter**2 * (1 - fraction / 2) / (1 - fraction) ** 3


def test_two_spheres_meet_across_a_periodic_side(run):
    pair = seeded(
        run, "p", [[0.637, 0.413, 0.5], [0.99, 0.95, 0.5]], [[1, -1, 0], [0, 0, 0]], 0.11, spin=True
    )
    output = run(colliding([pair], 0.5, 0.1, restitution=0.8, friction=0.3))
    after = output.particles()["p"]
    np.testing.assert_allclose(after["velocity"], [[6 / 7, -0.1, 0], [1 / 7, -0.9, 0]], atol=1e-8)
    np.testing.assert_allclose(after["spin"][:, 2], -5 / 7 / 0.11, atol=1e-7)
    at_contact = np.array([[0.99, 0.06, 0.5], [0.99, 0.95, 0.5]])
    np.testing.assert_allclose(after["position"], (at_contact + 0.147 * after["velocity"]) % 1, atol=1e-8)
    assert output.summary["particles"]["p"]["collisions"] == 1


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_row_passes_on_a_blow_within_one_step(run, ranks):
    row = [[0.2 + 0.06 * n, 0.5, 0.5] for n in range(5)]
    output = run(
        colliding([seeded(run, "p", row, [[1, 0, 0]] + 4 * [[0, 0, 0]], 0.05)], 0.1, 0.1), ranks=ranks
    )
    np.testing.assert_allclose(
        output.particles()["p"]["position"][:, 0], [0.21, 0.27, 0.33, 0.39, 0.5], atol=1e-8
    )
    assert output.summary["particles"]["p"]["collisions"] == 4


def totals(output, number, densities):
    momentum, energy = 0, 0
    for name, one in output.particles(number).items():
        mass = densities[name] / HEAVY * (one["diameter"] / 0.01) ** 3
        momentum += mass @ one["velocity"]
        energy += mass @ (one["velocity"] ** 2).sum(axis=1)
    return momentum, energy


@pytest.mark.parametrize("step", [0.004, 0.04])
@pytest.mark.long
def test_the_rate_is_that_of_kinetic_theory(run, step):
    output = run(colliding([granular_gas(run, 8000, 0.0075, density=1e20)], 1.6, step))
    ratio = output.summary["particles"]["p"]["collisions"] / (8000 * frequency(8000, 0.0075) / 2 * 1.6)
    print(f"collisions over theory's: {ratio:.4f}, at {step * frequency(8000, 0.0075):.3f} in a step")
    assert ratio == pytest.approx(1, abs=0.03)
    before, after = (output.particles(n)["p"]["velocity"] for n in (0, -1))
    assert np.abs(after.sum(axis=0) - before.sum(axis=0)).max() < 1e-10
    assert (after**2).sum() == pytest.approx((before**2).sum(), rel=1e-12)


@pytest.mark.long
def test_two_groups_in_overlapping_blocks(run):
    """In equilibrium, the lighter grains are the faster."""
    blocks = [box(points=(24, 24)), annulus((0.9, 0.5), (0.1, 0.4), (40, 12))]
    groups = [
        granular_gas(run, 6000, 0.004, "fine", density=8e20),
        granular_gas(run, 1500, 0.016, "coarse", variance=1 / 8, seed=1, density=1e20),
    ]
    output = run(colliding(groups, 2, 0.02, blocks))
    between = np.sqrt(8 * np.pi * (1 + 1 / 8)) * 6000 * 1500 * 0.01**2
    within = {"fine": 3000 * frequency(6000, 0.004), "coarse": 750 * frequency(1500, 0.016) / 8**0.5}
    for name, counts in output.summary["particles"].items():
        assert counts["collisions"] == pytest.approx(2 * (within[name] + between / 2), rel=0.03)
    before, after = (totals(output, n, {"fine": 8e20, "coarse": 1e20}) for n in (0, -1))
    np.testing.assert_allclose(after[0], before[0], atol=1e-12 * before[1])
    assert after[1] == pytest.approx(before[1], rel=1e-12)


@pytest.mark.long
def test_cooling_follows_haff(run):
    output = run(colliding([granular_gas(run, 8000, 0.0075)], 4, 0.02, restitution=0.9))
    theory = 1 / (1 + 4 * 0.19 * frequency(8000, 0.0075) / 6) ** 2
    ratio = output.particles()["p"]["velocity"].var() / theory
    print(f"variance over Haff's: {ratio:.4f}, which has fallen to {theory:.3f}")
    assert ratio == pytest.approx(1, abs=0.03)


@pytest.mark.long
def test_neither_ranks_nor_order_change_a_collision(run):
    wall = {"type": "slip", "particles": {"type": "rebound", "normal": 0.9}}
    case = colliding(
        [granular_gas(run, 3000, 0.02, spin=True)],
        0.2,
        0.02,
        [box(points=(24, 17), bottom=wall, top=wall)],
        restitution=0.7,
        friction=0.2,
    )
    case = between_ends(case, 1, 8, wall)
    reference = run(case, "--set", "particles.sort_every=0")
    assert reference.summary["particles"]["p"]["collisions"] > 1500
    assert_same_output(run(case, "--set", "particles.sort_every=1", ranks=4), reference, 1e-14)


@pytest.mark.parametrize("setting", ["weight=3", "diameter={type: iso_12103, grade: A2}"])
def test_parcels_are_refused(run, setting):
    case = colliding([group([[0.5, 0.5]], density=1, diameter=0.01)], 0, 0.1) | {"reference": {"length": 0.1}}
    assert "parcels with a weight" in run.refusal(case, "--set", f"particles.groups.p.{setting}")
