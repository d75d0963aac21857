"""Runs that lose a process: a killed command, and a killed worker of a real Dask cluster."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace

import pytest
from gnuradio import jscc
from gnuradio.jscc.sim import read_results
from gnuradio.jscc.sim._link import link


def counts(points):
    return [replace(point, seconds=0, decode_seconds=0) for point in points]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...`, in a folder of its own."""
    with ExitStack() as stack:

        def start(*arguments):
            folder = tmp_path / f"process-{time.monotonic_ns()}"
            folder.mkdir()
            command = [sys.executable, "-m", *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder))
            stack.callback(process.kill)
            return process

        yield start


@pytest.mark.parametrize(("how", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_command_resumes(start, tmp_path, how, status):
    path = tmp_path / "r.csv"
    arguments = "gnuradio.jscc sim --code uncoded --esn0 7 --frames 1e12 --workers 1 --output"
    process = start(*arguments.split(), path)
    wait_for(path.exists)
    process.send_signal(how)
    assert process.wait(60) == status
    [saved] = read_results(path)
    run = {"esn0": 7, "frames": saved.frames + 1000, "workers": 1}
    seen = []
    resumed = jscc.simulate("uncoded", output=path, progress=seen.extend, **run)
    assert seen[0].frames >= saved.frames > 0
    assert counts(resumed) == counts(jscc.simulate("uncoded", **run))


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(start, tmp_path):
    from distributed import Client

    # Everything listens on loopback only, at ports that the system chooses.
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact = tmp_path / "scheduler.json"
    head = start("distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", contact)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    worker = ["distributed.cli.dask_worker", address, *local, "--no-nanny", "--nthreads", 1]
    workers = {name: start(*worker, "--name", name, "--local-directory", ".") for name in "ab"}

    # The code and the data exist only in this process's memory.
    code = jscc.preset("dpolar-512").redesign(design_esn0=-4)
    data = link(code, 0).frames(0, 50).bits[0]
    run = {"esn0": [-5, -4.5], "source": data, "list_size": 8, "errors": 150, "frames": 8000}
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        names = {at: about["name"] for at, about in client.scheduler_info()["workers"].items()}

        def kill_a_busy_worker(points):
            busy = [names[at] for at, tasks in client.processing().items() if tasks]
            if len(workers) == 2 and points[0].frames > 100 and busy:
                workers.pop(busy[0]).kill()

        remote = jscc.simulate(code, scheduler=address, progress=kill_a_busy_worker, **run)
        assert len(workers) == len(client.nthreads()) == 1
    assert counts(remote) == counts(jscc.simulate(code, workers=1, **run))

    def kill_the_scheduler(points):
        if points[0].frames:
            head.kill()

    path = tmp_path / "r.csv"
    with pytest.raises(ConnectionError, match="scheduler"):
        jscc.simulate(
            "uncoded", 0, frames=1e12, scheduler=address, output=path, progress=kill_the_scheduler
        )
    assert read_results(path)[0].frames > 0
