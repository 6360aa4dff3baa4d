"""Seed files are read as people and their programs save them."""

import numpy as np
import pytest

from support import box, group, make_case

CASE = make_case(
    [box()], 0, [group(release={"file": "seeds.csv"}, density=10, diameter=1e-3, spin=True, heat=True)]
)
SCALED = CASE | {"reference": {"length": 0.1, "density": 1.2, "velocity": 50, "temperature": 300}}


def attempt(run, saved, case=CASE):
    (run.folder / "seeds.csv").write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    return run.attempt(case)


def seeded(run, saved, case=CASE):
    result = attempt(run, saved, case)
    assert result.returncode == 0, result.stderr
    return {name: values.squeeze() for name, values in result.output.particles()["p"].items()}


@pytest.mark.parametrize(
    "saved",
    [
        "x,y,u,v\n0.5,0.25,3,4\n",
        "Y;X;Z;V;U\r\n0,25;0,5;0;4;3\r\n",
        'Seeds at given x and y\n\n"x","y",note,u,v\n\n"0,5","0,25",a,3,4\n,,\n',
        "# x y vx vy\n5.0D-1   0.25 3 4\n",
        "x\ty\tu\tv\n0,5\t0,25\t3\t4\n".encode("utf-16"),
        "x, y, U_x, U_y\n0.5, 0.25, 3, 4".encode("utf-8-sig"),
        "time of release\tx\ty\tsource name\tu\tv\n0\t0.5\t0.25\tleft nozzle\t3\t4\n",
        "x\t\ty\t\tu\t\tv\n0.5\t\t0.25\t3\t\t4\n",
        "# Columns: x y u v\n# x and y are in chords\n0.5 0.25 3 4 first grain\n",
        "! x y u v\n% a remark\n0.5 0.25 3 4 // the only one\n",
        "x (m) y (m) u (m s^-1) v (m s^-1)\n0.5 0.25 3 4\n",
        '"velocity:0","velocity:1","Points:0","Points:1"\n3,4,0.5,0.25\n',
        ",x-coordinate,y-coordinate,x-velocity,y-velocity\n0,0.5,0.25,3,4\n",
        'VARIABLES = "X" "Y" "U" "V"\n0.5 0.25 3 4\n',
        "x y u v\n- - m/s m/s\n------------\n0.5 0.25 3 4\n",
    ],
    ids=range(15),
)
def test_each_spelling_gives_the_same_particle(run, saved):
    state = seeded(run, saved)
    assert (state["position"].tolist(), state["velocity"].tolist(), state["diameter"]) == (
        [0.5, 0.25, 0],
        [3, 4, 0],
        1e-3,
    )


@pytest.mark.parametrize(
    "saved",
    [
        "x,y,u,d,temperature,spin_z\n0.5,0.25,0.4,2e-4,1.5,3\n",
        "x [mm],y[cm],u [m/s],Diameter (µm),T [K],omega_z [rad/s]\n50,2.5,20,20,450,1500\n",
        "x_m y/m u d_um temperature spin_z\n0.05 0.025 0.4 20 1.5 3\n",
        "x;y;u;d;temp;spin_z\nm;m;m/s;mm;°C;1/s\n0,05;0,025;20;0,02;176,85;1500\n",
    ],
    ids=range(4),
)
def test_seeds_carry_size_spin_and_temperature_in_any_units(run, saved):
    state = seeded(run, saved, SCALED)
    values = np.hstack([state[name] for name in ("position", "velocity", "diameter", "temperature", "spin")])
    assert values == pytest.approx([0.5, 0.25, 0, 0.4, 0, 0, 2e-4, 1.5, 0, 0, 3], rel=1e-13)


def test_what_is_not_used_is_named(run):
    plain = make_case([box()], 0, [group(release={"file": "seeds.csv"}, density=10, diameter=1e-3)])
    log = attempt(run, "x,y,radius,T,temperature\n0.5,0.25,1,2,3\n", plain).stdout
    assert "these columns are not used: 'radius', 'T'" in log and "its temperature is not used" in log


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ("x,y\n0,5,1,25\n", "seeds.csv:2: 4 values under 2 columns. If these are decimal commas"),
        ("0.5,1.25\n", "seeds.csv:1: numbers come before any header"),
        ("x;y\n1.000,5;1\n", "seeds.csv:2: x is"),
        ("x,y\n1,\n", "seeds.csv:2: y is ''"),
        ("x,y\n", "found no particles"),
        ("x,y\n1,1\n#N/A,1\n", "seeds.csv:3: x is '#N/A'"),
        ("particle id x y d\n1 0.5 0.25 0.004\n", "seeds.csv:2: 4 values under 5 headings"),
        ("x [mm],y [mm]\n1,1\n", "column 'x [mm]' is in mm, which needs a scale"),
        ("x [in],y [in]\n1,1\n", "the unit 'in' of column 'x [in]' is not known"),
        ("x,y,u,vx\n1,1,1,1\n", "two columns are named 'u'"),
        ("x,y,d\n0.5,0.5,0\n", "seeds.csv:2: the diameter is 0"),
    ],
)
def test_ambiguous_files_name_the_cause(run, saved, words):
    result = attempt(run, saved)
    assert result.returncode == 2 and words in result.stderr


def test_the_first_rank_shares_its_seeds_and_their_faults(run):
    positions = np.random.default_rng(1).random((40_000, 2))
    np.savetxt(run.folder / "seeds.csv", positions, delimiter=",", header="x,y", comments="")
    state = run(CASE, ranks=3).particles()["p"]
    np.testing.assert_allclose(state["position"][np.argsort(state["id"]), :2], positions, atol=1e-14)
    (run.folder / "seeds.csv").write_text("x,y\n0.5,0.5\n0.5,half\n")
    result = run.attempt(CASE, ranks=3)
    assert (result.returncode, result.stderr.count("seeds.csv")) == (2, 1)
