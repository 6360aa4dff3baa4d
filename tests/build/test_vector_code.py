"""A small change can stop GCC from vectorising a kernel, which then takes five times as long."""

import re
import subprocess
from pathlib import Path

import pytest

PROGRAM = Path(__file__).resolve().parents[2] / "build/cpu/khamsin"
HOT_KERNELS = (
    r"take_step<true, .*SpaceFluxes<",
    r"take_step<false, .*StoreSpanDivergence",
    r"for_each_point<.*PlaneFluxes<",
    r"for_each_point<.*Update<",
    r"for_each_point<.*WeighDirections<",
    r"reduce_points<.*StepRate<",
    r"for_each_in_lanes<.*DriftFreely<",
    r"for_each_in_lanes<.*Kick<false",
)


def test_the_hot_kernels_are_vectorised():
    if b"clang" in subprocess.check_output(["readelf", "-p", ".comment", PROGRAM]):
        pytest.skip("the kernels are tuned for GCC")
    code = subprocess.check_output(["objdump", "-dC", "--no-show-raw-insn", PROGRAM], text=True)
    if "%ymm" not in code:
        pytest.skip("this is no build for AVX")
    functions = [function.partition("\n")[::2] for function in code.split("\n\n")]
    for kernel in HOT_KERNELS:
        found = [(name, body) for name, body in functions if re.search(kernel, name) and "vmul" in body]
        assert found, kernel
        for name, body in found:
            assert re.search(r"vmulp[sd].*%[yz]mm", body), name
