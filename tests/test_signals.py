"""A signal that is sent to refmodel alone, as `kill`, `timeout` and a job scheduler send it."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

BUILD = """
import signal, subprocess, tempfile
from refmodel.signals import ending_cleanly
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
earlier = subprocess.Popen(["sleep", "60"], stdout=subprocess.DEVNULL)
print(earlier.pid, flush=True)
with ending_cleanly(), tempfile.TemporaryDirectory(dir="."):
    subprocess.run(["sh", "-c", "sleep 60 & echo $!; wait"])
"""


def runs(pid):
    return psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(("number", "code"), [(signal.SIGTERM, 143), (signal.SIGHUP, 129), (signal.SIGINT, -2)])
def test_a_signal_ends_grandchildren_and_spares_what_ran_before(tmp_path, number, code):
    with subprocess.Popen([sys.executable, "-c", BUILD], cwd=tmp_path, stdout=subprocess.PIPE) as process:
        earlier, grandchild = int(process.stdout.readline()), int(process.stdout.readline())
        process.send_signal(number)
        assert process.wait(30) == code
    assert runs(earlier)
    os.kill(earlier, signal.SIGKILL)
    assert not runs(grandchild) and not list(tmp_path.iterdir())


def test_sigterm_removes_the_copy_of_a_pipe(tmp_path):
    command = [sys.executable, "-m", "refmodel", "sprite", "-", "-o", "out"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdin=subprocess.PIPE) as process:
        process.stdin.write(bytes(1 << 20))  # more than a pipe holds, so the copy has begun
        process.stdin.flush()
        assert list(tmp_path.iterdir())
        process.terminate()
        time.sleep(0.001)
        process.terminate()
        assert process.wait(30) in (143, -signal.SIGTERM)
    assert not list(tmp_path.iterdir())
