"""The shipped CPU job script, under a one-node Slurm of the test's own that listens on loopback alone."""

import getpass
import socket
import subprocess
import time

import pytest

import scenes
from khamsin_tools.output import Output
from support import KHAMSIN, ROOT, assert_same_output, environment

pytestmark = pytest.mark.slurm

SETTINGS = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmi2
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SlurmUser={user}
SlurmdUser={user}
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/node.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes={host} Default=YES MaxTime=INFINITE State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def slurm(tmp_path):
    settings = tmp_path / "slurm.conf"
    settings.write_text(
        SETTINGS.format(
            host=socket.gethostname().split(".")[0],
            ports=(free_port(), free_port()),
            user=getpass.getuser(),
            folder=tmp_path,
        )
    )
    env = environment(SLURM_CONF=str(settings), KHAMSIN=KHAMSIN)
    daemons = [subprocess.Popen([daemon, "-D"], env=env) for daemon in ("slurmctld", "slurmd")]

    def call(*command):
        return subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True).stdout

    try:
        wait_for(lambda: "idle" in call("sinfo"), 60)
        yield call
    finally:
        call("scancel", "--partition=all")
        for daemon in daemons:
            daemon.terminate()
            daemon.wait()


def test_srun_without_pmi_is_refused(run, slurm):
    file, folder = run.prepare(scenes.channel())
    said = slurm("sh", "-c", f"srun --mpi=none -n 2 {KHAMSIN} run {file} --output {folder} 2>&1")
    assert said.count("--mpi=pmi2") == 2 and not folder.exists()


def test_the_stop_file_ends_the_chain_of_jobs(run, slurm, tmp_path):
    file, folder = run.prepare(scenes.channel(end=1e6))
    slurm("sbatch", ROOT / "configs/slurm/cpu_nodes.sbatch", file, folder)
    wait_for((folder / "fields.xdmf").exists, 60)
    (folder / "STOP").touch()
    wait_for(lambda: not slurm("squeue", "--noheader"), 60)
    assert len(list(tmp_path.glob("slurm-*.out"))) == 1 and Output(folder).summary["status"] == "stopped"


def test_the_job_is_signalled_resubmits_itself_and_finishes(run, slurm, tmp_path):
    case = scenes.cylinder(span_points=3, end=3)
    file, folder = run.prepare(case)
    job = slurm("sbatch", "--parsable", ROOT / "configs/slurm/cpu_nodes.sbatch", file, folder).strip()
    wait_for((folder / "fields_000001.h5").exists, 60)
    slurm("scancel", "--signal=USR1", job)
    wait_for(lambda: not slurm("squeue", "--noheader"))

    first, second = (log.read_text() for log in sorted(tmp_path.glob("slurm-*.out")))
    assert "stopped at time" in first and "resuming from" in second and "finished at time" in second
    assert Output(folder).summary["ranks"] == 2
    assert_same_output(Output(folder), run(case, ranks=2), 0)
