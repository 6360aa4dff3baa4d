"""The manual's commands run, its worked example is right, and its links lead somewhere."""

import os
import re
import subprocess
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest

from support import KHAMSIN, ROOT, environment


def code_blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE
    )


@pytest.mark.long
def test_the_tutorial_runs_as_it_is_written(tmp_path):
    for name in ("tools", "build"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "strut.dat").write_text(code_blocks("tutorial.md", "text")[0])
    (tmp_path / "strut.yaml").write_text(code_blocks("tutorial.md", "yaml")[0])
    result = subprocess.run(
        ["bash", "-euc", "".join(code_blocks("tutorial.md", "sh"))],
        cwd=tmp_path,
        env=environment(PATH=f"{Path(KHAMSIN).parent}:{os.environ['PATH']}"),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    explained = ["volume fraction", "drag law", "drag law"]  # by the check, and by the two runs with sand
    assert re.findall("warning: .*(volume fraction|drag law)|warning", result.stderr) == explained
    assert result.stdout.count("finished at time") == 3
    assert 0.5 < float(re.search(r"drag coefficient (\S+)", result.stdout)[1]) < 2
    for picture in ("lift", "wake", "erosion"):
        assert matplotlib.image.imread(tmp_path / f"{picture}.png").std() > 0.05


def test_the_worked_example_of_the_conventions(run):
    output = run(code_blocks("conventions.md", "yaml")[0], "--set", "time.end=0.01 ms")
    in_seconds = 2650 * 1e-10 / (18 * 1.81e-5)
    assert output.summary["particles"]["quartz"]["response_time"] == pytest.approx(
        in_seconds / 5e-4, rel=1e-4
    )
    assert output.summary["time"] == pytest.approx(0.02)
    assert [output.fields()["air"][name].mean() for name in ("p", "rho", "u")] == pytest.approx(
        [8.415, 1, 1], rel=5e-4
    )


def test_links_from_outside_the_site_lead_somewhere():
    """tools/manual checks those within it."""
    for page in (*ROOT.glob("*.md"), *ROOT.glob("cases/*/README.md")):
        for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            target = page.parent / path
            assert target.exists(), f"{page}: {path}"
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]


def test_the_bent_pipe_of_the_guide_starts(run):
    output = run(code_blocks("warps.md", "yaml")[0], "--set", "time.end=0.02")
    assert output.history["mass"][0] == pytest.approx(10 * np.pi, rel=1e-3)
