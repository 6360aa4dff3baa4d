"""Particles and walls, mostly in a vacuum: Stokes drag in an inviscid gas is none."""

import numpy as np
import pytest

from support import annulus, assert_all_accounted_for, box, closed_box, group, make_case

VACUUM = {"reynolds": float("inf"), "frozen": True}
BALL = {"density": 1e12, "diameter": 0.02, "drag": "stokes"}


def wall(model):
    return {"type": "wall", "particles": model}


def floor(model):
    return [box((0, 4), (0, 2), (8, 9), bottom=wall(model), top="wall")]


def launched(folder, positions, velocities, **settings):
    rows = np.column_stack([positions, velocities])
    np.savetxt(folder / "seeds.csv", rows, delimiter=",", header="x,y,u,v", comments="")
    return group(release={"file": "seeds.csv"}, **(BALL | settings))


def test_hard_sphere_with_restitution_by_angle(run):
    model = {"type": "rebound", "normal": "0.9 - 0.3*angle^2", "tangential": "0.5 + degrees/200"}
    ball = group([[1, 0.51, 0.2]], release={"velocity": [1.2, -1, 0.5], "spin": [0, 0, 0]}, spin=True, **BALL)
    output = run(make_case(floor(model), 1, [ball], 0.07, **VACUUM))
    angle = np.arctan2(1, 1.3)
    normal, tangential = 0.9 - 0.3 * angle**2, 0.5 + np.degrees(angle) / 200
    state, hit = output.particles()["p"], output.impacts["p"]
    assert state["velocity"][0] == pytest.approx([1.2 * tangential, normal, 0.5 * tangential], abs=1e-8)
    assert state["position"][0] == pytest.approx([1.6, 0.01, 0.45] + 0.5 * state["velocity"][0], abs=1e-10)
    assert state["spin"][0] == pytest.approx(
        tangential / 0.01 * np.array([0.5, 0, -1.2]), rel=1e-7
    )  # it rolls
    assert hit["time"] == pytest.approx([0.5])
    assert np.concatenate([hit["position"][0], hit["velocity"][0], hit["normal"][0]]) == pytest.approx(
        [1.6, 0.01, 0.45, 1.2, -1, 0.5, 0, 1, 0]
    )


def test_sticking_below_a_speed_and_overrides_by_group(run):
    groups = [
        group([[1, 0.2]], name, {"velocity": [3, -speed]}, walls=walls, **BALL)
        for name, speed, walls in [
            ("slow", 0.49, {}),
            ("quick", 0.51, {}),
            ("tar", 2, {"box.bottom": "stick"}),
            ("rubber", 0.3, {"box": "rebound"}),
        ]
    ]
    counts = run(make_case(floor({"type": "rebound", "stick_below": 0.5}), 1, groups, 0.1, **VACUUM)).summary[
        "particles"
    ]
    assert {name: numbers["deposited"] for name, numbers in counts.items()} == {
        "slow": 1,
        "quick": 0,
        "tar": 1,
        "rubber": 0,
    }


@pytest.mark.parametrize("young", [1e7, 1e13])  # a contact of several steps, and one within a step
@pytest.mark.parametrize("restitution", [0.1, 0.5, 0.9, 1])
def test_soft_sphere_returns_its_restitution(run, restitution, young):
    model = {"type": "soft", "restitution": restitution, "young": [young, float("inf")]}
    ball = group([[1, 0.05]], release={"velocity": [0.5, -1]}, **(BALL | {"density": 1000}))
    output = run(make_case(floor(model), 0.1, [ball], 5e-4, **VACUUM))
    print("error", output.particles()["p"]["velocity"][0, 1] / restitution - 1)
    assert output.particles()["p"]["velocity"][0] == pytest.approx([0.5, restitution, 0], rel=0.01)
    assert len(output.impacts["p"]["id"]) == 1


def test_soft_contact_lasts_as_hertz_says(run):
    ball = group([[1, 0.05]], release={"velocity": [0, -1]}, **(BALL | {"density": 1000}))
    output = run(
        make_case(
            floor({"type": "soft", "restitution": 1, "young": [2e8, 2e8], "poisson": [0, 0]}),
            0.1,
            [ball],
            0.01,
            **VACUUM,
        )
    )
    duration = 2.8683 * ((1000 * np.pi / 6 * 0.02**3) ** 2 / (0.01 * 1e8**2)) ** 0.2
    assert 0.07 - output.particles()["p"]["position"][0, 1] == pytest.approx(duration, rel=0.005)


@pytest.mark.long
@pytest.mark.parametrize("curved", [False, True])
def test_elastic_ball_keeps_its_energy_at_any_step(run, tmp_path, curved):
    blocks = [annulus((0, 1), (0.2, 1), (128, 9), "wall", "wall")] if curved else floor("rebound")
    random = np.random.default_rng(2)
    starts = np.column_stack([random.uniform(0.05, 0.1, 16), random.uniform(0.1, 0.12, 16)])
    balls = launched(tmp_path, starts, np.tile([0.02, 0], (16, 1)))
    errors = []
    for step in (0.04, 0.02, 0.01):
        output = run(make_case(blocks, 1100, [balls], step, particles={"gravity": [0, -1, 0]}, **VACUUM))
        first, last = (
            state["position"][:, 1] + (state["velocity"] ** 2).sum(axis=1) / 2
            for state in (output.particles(0)["p"], output.particles()["p"])
        )
        assert np.bincount(output.impacts["p"]["id"]).min() >= 1000
        errors.append(np.abs(last / first - 1).mean())
    print("errors", errors)
    assert max(errors) < (1e-7 if curved else 1e-11)


def test_corners_and_many_hits_in_one_step(run, tmp_path):
    random = np.random.default_rng(3)
    starts = np.vstack([random.uniform(0.1, 0.9, (3000, 2)), np.full((4, 2), 0.5)])
    velocities = np.vstack([random.normal(0, 20, (3000, 2)), [[9, 9], [-9, 9], [9, -9], [-9, -9]]])
    output = run(
        make_case(
            [closed_box("wall", points=(9, 9))], 1, [launched(tmp_path, starts, velocities)], 0.25, **VACUUM
        )
    )
    unfolded = (starts + velocities - 0.01) / 0.98
    assert output.particles()["p"]["position"][:, :2] == pytest.approx(
        0.01 + 0.98 * np.abs((unfolded + 1) % 2 - 1), abs=1e-8
    )
    assert (
        np.bincount(output.impacts["p"]["id"], minlength=3004).tolist()
        == np.abs(np.floor(unfolded)).sum(axis=1).tolist()
    )


@pytest.mark.parametrize("interpolation", ["linear", "lagrange4"])
@pytest.mark.parametrize(
    "model",
    ["rebound", {"type": "rebound", "normal": 0}, {"type": "rebound", "normal": 0.4, "tangential": 0.9}],
)
def test_grazing_and_resting_particles_stay_in_the_gas(run, tmp_path, model, interpolation):
    random = np.random.default_rng(4)
    place, tilt = np.exp(2j * np.pi * random.random(200)), 10 ** random.uniform(-8, -0.3, 200)
    radius = np.where(np.arange(200) % 2, 0.99 - 1e-5, 0.51 + 1e-5)
    start, velocity = radius * place, 3j * place * np.exp(1j * tilt * np.where(radius > 0.7, -1, 1))
    balls = launched(
        tmp_path, np.column_stack([start.real, start.imag]), np.column_stack([velocity.real, velocity.imag])
    )
    drum = annulus((0, 0), (0.5, 1), (96, 17), wall(model), wall(model), wall_spacing=0.005)
    output = run(
        make_case(
            [drum],
            4,
            [balls],
            0.02,
            particles={"gravity": [0, -3, 0], "interpolation": interpolation},
            output={"particles": {"every": 0.5}},
            **VACUUM,
        )
    )
    assert_all_accounted_for(output)
    energy = []
    for number in range(9):
        state = output.particles(number)["p"]
        assert len(state["id"]) == 200
        assert np.abs(np.hypot(*state["position"][:, :2].T) - 0.75).max() < 0.24 + 1e-6
        energy.append(3 * state["position"][:, 1] + (state["velocity"] ** 2).sum(axis=1) / 2)
    assert (energy[-1] < energy[0] + 0.05).all()


def test_a_particle_on_the_floor_slides_into_the_corner_and_rests(run):
    ball = group([[0.5, 0.1]], release={"velocity": [0.3, 0]}, **BALL)
    output = run(
        make_case(
            [closed_box(wall({"type": "rebound", "normal": 0.3}), points=(9, 9))],
            6,
            [ball],
            0.01,
            particles={"gravity": [0.5, -2, 0]},
            **VACUUM,
        )
    )
    assert output.particles()["p"]["position"][0] == pytest.approx([0.99, 0.01, 0], abs=1e-4)
    assert len(output.impacts["p"]["id"]) < 40


def shower(run, tmp_path, mirror, **output):
    random = np.random.default_rng(5)
    starts = np.column_stack([np.full(2000, -1.8), random.uniform(-0.2, 0.7, 2000)]) * [1, mirror]
    balls = launched(
        tmp_path,
        starts,
        np.tile([2, -0.1 * mirror], (2000, 1)),
        density=200,
        drag="schiller_naumann",
        weight=7,
    )
    model = {
        "type": "rebound",
        "normal": 0.7,
        "stick_below": 0.8,
        "erosion": {"finnie": {"flow_stress": 50, "density": 3}},
    }
    blocks = [
        closed_box("farfield", x=(-2, 2), y=(-2, 2), points=(41, 41)),
        annulus((0, 0), (0.5, 1.3), (64, 15), wall(model)),
    ]
    return run(
        make_case(
            blocks,
            2,
            [balls],
            0.02,
            reynolds=1000,
            frozen=True,
            initial={"u": 1, "v": f"{mirror}*0.1*x"},
            output=output,
        )
    )


def test_maps_total_the_records_and_mirror_with_the_case(run, tmp_path):
    output = shower(run, tmp_path, 1)
    hits, bins = output.impacts["p"], output.table("wall_map.ring.inner.p.csv")
    speed, mass = np.linalg.norm(hits["velocity"], axis=1), 7 * 200 * np.pi / 6 * 0.02**3
    angle = np.arcsin(-(hits["velocity"] * hits["normal"]).sum(axis=1) / speed)
    cut = np.where(np.tan(angle) <= 1 / 3, np.sin(2 * angle) - 3 * np.sin(angle) ** 2, np.cos(angle) ** 2 / 3)
    assert 0 < hits["deposited"].sum() == output.summary["particles"]["p"]["deposited"] < len(speed)
    assert np.hypot(*hits["position"][:, :2].T) == pytest.approx(0.51, abs=2e-6)
    sector = (
        np.arctan2(hits["position"][:, 1], hits["position"][:, 0]) % (2 * np.pi) / (2 * np.pi) * 64
    ).astype(int)
    for ours, each in [
        (bins["hits"], None),
        (bins["hits"] * bins["mean_speed"], speed),
        (bins["hits"] * bins["mean_angle"], np.degrees(angle)),
        (bins["deposited_mass"], mass * hits["deposited"]),
        (bins["eroded_mass"], mass * 3 * speed**2 * cut / 200),
    ]:
        assert ours == pytest.approx(np.bincount(sector, each, 64), rel=1e-9)
    assert bins["area"].sum() == pytest.approx(np.pi, rel=1e-5)

    mirrored = shower(run, tmp_path, -1, impacts=False)
    assert not (mirrored.folder / "impacts.h5").exists()
    for name in ("hits", "mean_speed", "mean_angle", "deposited_mass", "eroded_mass"):
        assert mirrored.table("wall_map.ring.inner.p.csv")[name][::-1] == pytest.approx(bins[name], rel=1e-7)


def test_erosion_by_formula(run):
    ball = group([[1, 0.2]], release={"velocity": [3, -4]}, **(BALL | {"density": 10}))
    output = run(
        make_case(
            floor({"type": "stick", "erosion": "diameter*speed^2*sin(angle)"}), 0.1, [ball], 0.1, **VACUUM
        )
    )
    assert output.table("wall_map.box.bottom.p.csv")["eroded_mass"].sum() == pytest.approx(
        10 * np.pi / 6 * 0.02**4 * 25 * 0.8
    )


def test_a_thin_trailing_edge_is_hit_or_cleared_within_one_step(run, tmp_path):
    foil = {
        "name": "foil",
        "profile": {"naca": "0006", "points": [192, 21], "thickness": 0.15, "wall_spacing": 0.002},
        "boundaries": {"inner": wall("stick"), "outer": "overset"},
    }
    blocks = [closed_box("farfield", x=(-0.4, 1.4), y=(-0.5, 0.5), points=(101, 57)), foil]
    tip = run(make_case(blocks, 0, **VACUUM)).grid["foil"]["x"][:, 0].max()
    starts = [[tip + offset, -0.3] for offset in (-0.01, -1e-4, 0.4e-4, 0.6e-4, 1e-3)]
    output = run(
        make_case(blocks, 0.1, [launched(tmp_path, starts, [[0, 6]] * 5, diameter=1e-4)], 0.1, **VACUUM)
    )
    assert sorted(output.impacts["p"]["id"]) == [0, 1, 2]
    assert output.particles()["p"]["position"][:, 1] == pytest.approx([0.3, 0.3])


def kinetic_energy(state):
    return (state["velocity"] ** 2).sum(axis=1) / 2 + state["diameter"] ** 2 / 20 * (state["spin"] ** 2).sum(
        axis=1
    )


@pytest.mark.parametrize(
    ("normal", "tangential"), [(1, 0.2), (0.5, 0.95), (1, -1), (0.9, 0), ("2.5 - angle", "1")]
)
def test_no_rebound_creates_energy(run, tmp_path, normal, tangential):
    random = np.random.default_rng(6)
    velocity, spin = random.normal(0, 1, (400, 3)), random.normal(0, 150, (400, 3))
    velocity[:, 1] = -(10 ** random.uniform(-1.5, 0, 400))
    spin[:50] = 0
    rows = np.column_stack([np.tile([1, 0.02], (400, 1)), velocity, spin])
    np.savetxt(tmp_path / "seeds.csv", rows, header="x y u v w spin_x spin_y spin_z")
    balls = group(release={"file": "seeds.csv"}, spin=True, **BALL)
    output = run(
        make_case(
            floor({"type": "rebound", "normal": normal, "tangential": tangential}),
            0.4,
            [balls],
            0.1,
            **VACUUM,
        )
    )
    before, after = output.particles(0)["p"], output.particles()["p"]
    assert len(output.impacts["p"]["id"]) == 400
    assert (kinetic_energy(after) <= kinetic_energy(before) * (1 + 1e-12)).all()
    if tangential == 0.95:  # too little friction for these to roll, so the whole impulse turns them
        turned = 5 / 0.02 * 0.05 * np.cross([0, 1, 0], velocity[:50])
        assert after["spin"][:50] == pytest.approx(turned, abs=1e-9)


def test_a_sliding_wall_acts_on_the_relative_velocity(run):
    """A drum turns at a rate of 2 and slides along the span, faster at some heights than at others."""
    model = {"type": "rebound", "normal": 0.5, "tangential": 0.25, "erosion": "speed^2"}
    drum = wall(model) | {"u": "-2*y", "v": "2*x", "w": "sin(2*pi*z)"}
    outward, start = np.array([0.6, 0.8, 0]), np.array([0.48, 0.64, 0.3])
    ball = group([start], release={"velocity": outward}, **BALL)
    output = run(
        make_case(
            [annulus((0, 0), (0.3, 1), (128, 9), "wall", drum)], 0.3, [ball], 0.1, span=(1, 64), **VACUUM
        )
    )
    sliding = np.array([-1.6, 1.2, np.sin(0.6 * np.pi)])
    assert output.particles()["p"]["velocity"][0] == pytest.approx(0.75 * sliding - 0.5 * outward, abs=1e-4)
    assert output.impacts["p"]["velocity"][0] == pytest.approx(outward)
    bins, speed = output.table("wall_map.ring.outer.p.csv"), np.hypot(1, np.linalg.norm(sliding))
    assert bins["eroded_mass"].sum() / bins["impact_mass"].sum() == pytest.approx(speed**2, rel=1e-4)
    assert (bins["mean_speed"].max(), bins["mean_angle"].max()) == pytest.approx(
        (speed, np.degrees(np.arcsin(1 / speed))), rel=1e-4
    )


def test_no_part_of_a_step_is_lost_among_thousands_of_hits(run):
    gap = [box((0, 4), (0, 0.021), (8, 9), bottom="wall", top="wall")]
    ball = group([[0.2, 0.0105]], release={"velocity": [0.7, 3, 0.1]}, **BALL)
    output = run(make_case(gap, 2, [ball], 2, **VACUUM))
    assert len(output.impacts["p"]["id"]) == 6000
    assert output.particles()["p"]["position"][0] == pytest.approx([1.6, 0.0105, 0.2], abs=1e-7)


def test_a_particle_at_rest_on_a_stiff_soft_wall_slides_on(run):
    model = {"type": "soft", "restitution": 0.1, "young": [1e16, float("inf")]}
    ball = group([[1, 0.01 + 1e-9]], release={"velocity": [0.5, 0]}, **(BALL | {"density": 10}))
    output = run(make_case(floor(model), 1, [ball], 0.5, particles={"gravity": [0, -1]}, **VACUUM))
    assert output.particles()["p"]["position"][0] == pytest.approx([1.5, 0.01, 0], abs=1e-6)


def test_a_particle_wider_than_its_gap_is_reported(run):
    gap = [box((0, 4), (0, 0.015), (8, 9), bottom="wall", top="wall")]
    ball = group([[0.2, 0.0075]], release={"velocity": [0, 1, 0.1]}, **BALL)
    result = run.attempt(make_case(gap, 1, [ball], 0.5, **VACUUM))
    assert "walls held a particle of group 'p' fast" in result.stderr
    assert result.output.particles()["p"]["position"][0, 2] == pytest.approx(0.1)


def test_an_erosion_formula_is_tried_before_the_run(run):
    def case(formula):
        return make_case(
            floor({"type": "stick", "erosion": formula}),
            1,
            [group([[1, 0.2]], release={"velocity": [0, -1]}, **BALL)],
            0.1,
            **VACUUM,
        )

    assert "gives NaN at speed" in run.refusal(case("sqrt(degrees - 10)"), command="check")
    result = run.attempt(case("speed - 3"))
    assert "Wear is never negative" in result.stderr
    assert result.output.table("wall_map.box.bottom.p.csv")["eroded_mass"].tolist() == [0] * 8


def test_a_hit_without_an_erosion_value_stops_the_run_with_a_checkpoint(run):
    ball = group([[1, 1.9]], release={"velocity": [0, 0]}, **BALL)
    case = make_case(
        floor({"type": "stick", "erosion": "sqrt(10 - speed)"}),
        10,
        [ball],
        0.01,
        particles={"gravity": [0, -100]},
        **VACUUM,
    )
    result = run.attempt(case)
    assert result.returncode == 1 and "has no value for a hit of group 'p' at time 0.194" in result.stderr
    assert result.output.summary["stop_reason"] == "bad_output" and result.output.summary["time"] < 1
    mended = "--set=blocks.box.boundaries.bottom.particles.erosion=1"
    assert len(run(case, "--resume", mended, output=result.output.folder).impacts["p"]["id"]) == 1
