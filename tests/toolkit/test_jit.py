import os
import subprocess
import sys
from pathlib import Path

from tests.support import saved

PROGRAM = """
    from chanassign.toolkit import kernel

    @kernel()
    def double(number):
        return 2 * number

    print(double(21))
"""


def compiles(**variables):
    """Run the program, and say whether it announced a compilation."""
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "program.py"]
    done = subprocess.run(command, env=inherited | variables, capture_output=True, text=True)
    assert done.stdout == "42\n", done.stderr
    return "Compiling" in done.stderr


def test_only_the_first_run_compiles_and_it_says_so():
    saved("program.py", PROGRAM)
    assert [compiles(), compiles()] == [True, False]


def test_a_kernel_runs_where_no_cache_can_be_written():
    saved("program.py", PROGRAM)
    blocked = str(Path(saved("__pycache__", "a file, where a folder is wanted")).resolve())
    assert [compiles(HOME=blocked, XDG_CACHE_HOME=blocked) for _ in range(2)] == [True, True]
