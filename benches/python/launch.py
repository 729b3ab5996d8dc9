"""Runs a command, and prints its wall seconds and peak bytes.

A child's peak memory starts at its parent's, so the parent must be this small.
"""

import os
import sys
import time

if __name__ == "__main__":
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
    to_log = [(os.POSIX_SPAWN_OPEN, 1, "log", flags, 0o644)]
    start = time.perf_counter()
    child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=to_log)
    _, status, usage = os.wait4(child, 0)
    unit = 1 if sys.platform == "darwin" else 1024
    print(time.perf_counter() - start, unit * usage.ru_maxrss)
    sys.exit(os.waitstatus_to_exitcode(status))
