"""Budgets, spectra and slices, on flows where they are known."""

import h5py
import numpy as np
import pytest

import scenes
from khamsin_tools.output import read_groups
from khamsin_tools.plot import draw
from support import between_ends, box, group, make_case, moving, orders

TURN = 2 * np.pi
# A sheared stream with a mean v, a varying density, and eddies in which every term of a budget is at work.
EDDIES = {
    "rho": "1 + 0.2*sin(y) + 0.1*cos(x + y + z)",
    "u": "sin(y) + 0.3*cos(y)*sin(x + z) + 0.2*cos(2*x + 2*z + y) + 0.2*sin(x)",
    "v": "0.1*cos(y) + 0.3*sin(x + z + y) + 0.2*sin(2*x + 2*z)",
    "w": "0.2*cos(y) + 0.25*cos(x + z - y) + 0.1*cos(x)",
    "T": "1 + 0.1*sin(x + z + 2*y)",
}
PAIRS = {"uu": (0, 0), "vv": (1, 1), "ww": (2, 2), "uv": (0, 1), "uw": (0, 2), "vw": (1, 2)}


def eddies(points, end, sides=(), **more):
    grid = box((0, TURN), (0, TURN), (points, points), **dict(sides))
    return make_case([grid], end, span=(TURN, points), initial=EDDIES, mach=0.5, **more)


def budgets_by_definition(fields, averaged):
    """With spectral derivatives, and fluctuations that are taken before they are multiplied."""

    def slope(values, axis):
        count = values.shape[axis]
        waves = np.fft.fftfreq(count, 1 / count).reshape([-1 if n == axis else 1 for n in range(3)])
        return np.fft.ifft(1j * waves * np.fft.fft(values, axis=axis), axis=axis).real

    def mean(values):
        return values.mean(axis=averaged, keepdims=True)

    rho, p, u, axes = fields["rho"], fields["p"], [fields[name] for name in "uvw"], range(3)
    favre = [mean(rho * part) / mean(rho) for part in u]
    eddy = [part - of_mean for part, of_mean in zip(u, favre, strict=True)]
    dilatation = sum(slope(u[k], k) for k in axes)
    tau = [
        [(slope(u[i], k) + slope(u[k], i) - (i == k) * dilatation * 2 / 3) / 100 for k in axes] for i in axes
    ]

    def half(i, j):
        strain = mean((p - mean(p)) * slope(eddy[i], j))
        dissipation = -sum(mean((tau[i][k] - mean(tau[i][k])) * slope(eddy[j], k)) for k in axes)
        product = rho * eddy[i] * eddy[j]
        return {
            "production": -sum(mean(rho * eddy[i] * eddy[k]) * slope(favre[j], k) for k in axes),
            "convection": -sum(slope(favre[k] * mean(product), k) for k in axes) / 2,
            "turbulent_transport": -sum(slope(mean(product * eddy[k]), k) for k in axes) / 2,
            "pressure_strain": strain,
            "pressure_transport": -mean(eddy[i] * slope(p, j)) - strain,
            "dissipation": dissipation,
            "viscous_diffusion": sum(mean(eddy[j] * slope(tau[i][k], k)) for k in axes) - dissipation,
        }

    return {
        f"{name}.{term}": (values + half(j, i)[term]).ravel()
        for name, (i, j) in PAIRS.items()
        for term, values in half(i, j).items()
    }


def largest_error(table, exact, rows):
    """Over the size of the same term of uv."""
    return max(
        np.abs(table[name][rows] - values[rows]).max() / np.abs(exact["uv" + name[2:]]).max()
        for name, values in exact.items()
    )


def test_the_budgets_converge_to_their_definitions(run):
    errors = []
    for points in (16, 32):
        output = run(eddies(points, 0.02, step=0.01, frozen=True, statistics={"budgets": True}))
        table, exact = output.table("budgets.box.csv"), budgets_by_definition(output.fields()["box"], (0, 2))
        assert min(np.abs(values).max() for name, values in exact.items() if "uv" in name) > 2e-4
        errors.append(largest_error(table, exact, slice(None)))
    assert errors[1] < 1e-3
    assert orders(errors) > 3.7
    dissipation = -sum(exact[f"{name}.dissipation"] for name in ("uu", "vv", "ww")) / 2
    density = output.fields()["box"]["rho"].mean(axis=(0, 2))
    length = ((0.01 / density) ** 3 / (dissipation / density)) ** 0.25
    np.testing.assert_allclose(table["kolmogorov_spacing_j"], TURN / 32 / length, rtol=1e-3)


def test_a_block_that_varies_along_x_has_a_budget_at_each_point(run):
    sides = {"left": "farfield", "right": "farfield"}
    errors = []
    for n in (24, 48):
        case = eddies(n, 0.002, sides, step=0.002, frozen=True, statistics={"budgets": True})
        case["blocks"][0]["box"] |= {"points": [n + 1, n]}
        output = run(case, ranks=3)
        exact = budgets_by_definition(
            {name: values[:n] for name, values in output.fields()["box"].items()}, 2
        )
        errors.append(
            largest_error(output.table("budgets.box.csv"), exact, slice(n * n // 3, 2 * n * n // 3))
        )
    assert errors[1] < 3e-3
    assert orders(errors) > 3.7


def test_the_budgets_close_with_a_filter_particles_and_forces_at_work(run):
    dust = group(density=1000, response_time=0.3, weight=25, release={"region": {}, "count": 20000})
    case = eddies(
        16,
        1,
        groups=[dust],
        step=0.005,
        reynolds=1000,
        body_force=["0.3*sin(x + z + t)", 0, 0],
        particles={"coupling": "two_way"},
        statistics={"budgets": True},
    )
    table = run(case).table("budgets.box.csv")
    for name in ("k", "uu", "uv"):
        residual = np.abs(table[f"{name}.residual"]).max()
        for term in ("filter", "particles", "forcing", "aliasing", "rate_of_change"):
            assert residual < 0.2 * np.abs(table[f"{name}.{term}"]).max(), (name, term)
        assert residual < 0.01 * np.abs(table[f"{name}.production"]).max()


def test_spectra_and_correlations_are_those_of_the_waves(run):
    """The heights lie between the points of a stretched grid, whose cubics are exact here."""
    waves = {"u": "1 + y*cos(3*pi*x) + 0.5*sin(4*pi*z)", "v": "0.2*cos(3*pi*x + 1)*cos(2*pi*z)^2"}
    grid = box((0, 2), (0, 1), (12, 17), stretch={"y": {"first": 0.03}}, bottom="farfield", top="farfield")
    case = make_case([grid], 0.02, step=0.01, span=(1, 9), frozen=True, initial=waves)
    output = run(case | {"statistics": {"spectra": {"y": [0.3, 0.7]}}}, ranks=2)
    along_x, along_z = (read_groups(output.folder / "spectra.h5")[name] for name in ("along_x", "along_z"))
    y = np.array([[0.3], [0.7]])
    variances = np.where(np.arange(7) == 3, y**2 / 2, 0) + np.where(np.arange(7) == 0, 0.125, 0)
    np.testing.assert_allclose(along_x["wavenumber"], np.pi * np.arange(7))
    np.testing.assert_allclose(np.pi * along_x["spectrum_uu"], variances, atol=1e-8)
    np.testing.assert_allclose(np.pi * along_x["spectrum_uv"][:, 3], 0.05 * np.cos(1) * y[:, 0], atol=1e-8)
    expected = y**2 / 2 + 0.125 * np.cos(4 * np.pi * along_z["separation"])
    np.testing.assert_allclose(along_z["correlation_uu"], expected, atol=1e-8)
    assert draw(["spectra", str(output.folder), "--to", str(run.folder / "a.png")]).exists()

    lines = run(case | {"statistics": {"spectra": {"x": [0.5, 1], "y": [0.3]}}})
    spectra = read_groups(lines.folder / "spectra.h5")
    assert list(spectra) == ["along_z"]
    np.testing.assert_allclose(TURN * spectra["along_z"]["spectrum_uu"], [[0, 0, 0.125, 0, 0]] * 2, atol=1e-8)


def sliced(end, **flow):
    case = scenes.cylinder(6, end) | {"particles": None, "statistics": None}
    case["flow"] |= flow
    planes = {"wake": {"x": 2.1}, "along": {"y": 0.8}, "level": {"z": 0.3}}
    slices = {name: plane | {"every": 0.025} for name, plane in planes.items()}
    return case | {"output": {"slices": slices, "fields": {"plane": 0}}}


def test_slices_show_the_gas_and_leave_out_the_body(run):
    formula = "1 + 0.3*x + 0.2*sin(2*pi*y/3)*(1 + 0.1*cos(2*pi*z/0.8))"
    output = run(sliced(0.06, frozen=True, initial={"u": formula}), ranks=3)
    with h5py.File(output.folder / "slice.wake.h5") as file:
        np.testing.assert_allclose(file["time"], [0, 0.025, 0.05, 0.06])
    for name, axis, place in (("wake", 0, 2.1), ("along", 1, 0.8), ("level", 2, 0.3)):
        for sheet in output.slice(name).values():
            (x, y, z), u = (
                sheet["points"].reshape(-1, 3)[sheet["cells"]].T,
                sheet["u"].ravel()[sheet["cells"]].T,
            )
            assert ((x, y, z)[axis] == place).all()
            exact = 1 + 0.3 * x + 0.2 * np.sin(TURN * y / 3) * (1 + 0.1 * np.cos(TURN * z / 0.8))
            np.testing.assert_allclose(u, exact, atol=1e-3)
            assert np.hypot(x.mean(axis=0) - 1.9, y.mean(axis=0) - 0.9).min() > 0.4
    along = output.slice("along")["plane"]["points"][:, 0, 0]
    assert np.sort(np.diff(along))[-2] < 0.13
    assert draw(["slices", str(output.folder), "--to", str(run.folder / "a.png")]).exists()


def test_a_resume_takes_a_slice_back_to_its_checkpoint(run):
    case = sliced(0.1)
    case["output"]["checkpoint"] = {"every": 0.06}
    output = run(case)
    frames = [output.slice("wake", frame)["plane"]["v"] for frame in range(5)]
    output.snapshots("checkpoint")[-1].unlink()
    run(case, "--resume", output=output.folder)
    np.testing.assert_array_equal([output.slice("wake", frame)["plane"]["v"] for frame in range(5)], frames)
    np.testing.assert_array_equal(output.slice("wake")["plane"]["v"], frames[-1])
    moved = ("--resume", "--set=output.slices.wake.x=3", "--set=time.end=1")
    assert "shows another plane" in run.refusal(case, *moved, output=output.folder)


def test_a_run_starts_from_the_checkpoint_of_one_without_whole_fields(run):
    case = sliced(0.05)
    partial, whole = run(case), run(case, "--set=output.fields.plane=null")
    case["flow"]["initial"], case["time"]["end"], case["output"] = None, 0, None
    expected = run(case, f"--set=flow.start_from={whole.folder}").fields()
    for source in (partial.folder, partial.snapshots("checkpoint")[-1]):
        np.testing.assert_equal(run(case, f"--set=flow.start_from={source}").fields(), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"statistics": {"spectra": {"y": [1]}}}, "no box that repeats along x"),
        ({"statistics": {"spectra": {"x": [1.9], "y": [0.9]}}}, "no gas at (1.9, 0.9)"),
        ({"output": {"slices": {"a": {"x": 9}}}}, "no gas at x = 9"),
        ({"output": {"slices": {"a": {"x": 1, "y": 1}}}}, "slices.a"),
    ],
)
def test_what_cannot_be_taken_is_refused(run, change, message):
    assert message in run.refusal(sliced(0.1) | change, command="check")


def test_budgets_need_points_that_stay_and_a_periodic_span(run):
    case = make_case([box()], 0.1, statistics={"budgets": True})
    assert "motion" in run.refusal(case | {"blocks": [moving(box(), translate=["t", 0])]})
    assert "periodic span" in run.refusal(between_ends(case, 1, 8, "wall"))
