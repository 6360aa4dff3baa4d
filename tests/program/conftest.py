"""These tests drive the program as users do. KHAMSIN names the binary; ctest sets it."""

import itertools
import os

import pytest

from khamsin_tools.output import Output
from support import launch, start, write_case


def pytest_runtest_setup(item):
    if os.environ.get("KHAMSIN_TEST_EXTENDED") == "no" and item.get_closest_marker("extended"):
        pytest.skip("KHAMSIN_TEST_EXTENDED=yes runs it")


class Runner:
    def __init__(self, folder):
        self.folder = folder
        self.numbers = itertools.count()

    def prepare(self, case):
        """The case's file, and a fresh output folder."""
        number = next(self.numbers)
        return write_case(case, self.folder / f"case{number}.yaml"), self.folder / f"out{number}"

    def attempt(self, case, *arguments, command="run", output=None, **how):
        file, fresh = self.prepare(case)
        result = launch([command, file, "--output", output or fresh, *arguments], **how)
        result.output = Output(output or fresh)
        return result

    def __call__(self, case, *arguments, **how):
        result = self.attempt(case, *arguments, **how)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.output

    def start(self, case, folder, **how):
        """Resumes in the background."""
        return start(["run", self.prepare(case)[0], "--output", folder, "--resume"], **how)

    def refusal(self, case, *arguments, **how):
        """The message with which bad input is turned down."""
        result = self.attempt(case, *arguments, **how)
        assert result.returncode == 2, result.stdout + result.stderr
        return result.stderr


@pytest.fixture
def run(tmp_path):
    return Runner(tmp_path)


@pytest.fixture(scope="module")
def shared_run(tmp_path_factory):
    return Runner(tmp_path_factory.mktemp("shared"))
