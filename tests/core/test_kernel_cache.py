import os
import subprocess
import sys

PROGRAM = """
from sunkeep.core.hardware import clip
print(clip(5.0, 0.0, 2.0), sum(clip.stats.cache_hits.values()))
"""
# The tests may run as root, whom no file mode stops, so writes are refused inside the process.
READ_ONLY = """
import os, sys
def refuse(event, arguments):
    if event == "os.mkdir" or event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
"""


def run(program, **folders):
    env = os.environ | {name: str(folder) for name, folder in folders.items()}
    return subprocess.check_output(
        [sys.executable, "-B", "-c", program], env=env, text=True
    ).split()


def test_a_read_only_system_compiles_without_a_cache_and_reads_one_that_is_there(tmp_path):
    assert run(READ_ONLY + PROGRAM, NUMBA_CACHE_DIR=tmp_path) == ["2.0", "0"]
    assert run(PROGRAM, NUMBA_CACHE_DIR=tmp_path) == ["2.0", "0"]
    assert run(READ_ONLY + PROGRAM, NUMBA_CACHE_DIR=tmp_path) == ["2.0", "1"]


def test_with_no_cache_folder_a_private_temporary_one_is_used(tmp_path):
    (tmp_path / "file").touch()
    folders = {"NUMBA_CACHE_DIR": tmp_path / "file/cache", "TMPDIR": tmp_path}
    assert [run(PROGRAM, **folders)[1] for _ in range(2)] == ["0", "1"]
