# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a check in a process of its own, so that a crash or a hang fails only its test."""

import multiprocessing
import resource
from pathlib import Path

MEMORY_CAP = 512 << 20  # above what the imports have mapped
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["pytest", "gnuradio.permcode"])


def run_capped(check, arguments):
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + MEMORY_CAP
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    check(*arguments)


def passes_capped(check, *arguments):
    """If it fails, the reason is in the captured stderr."""
    process = PROCESSES.Process(target=run_capped, args=(check, arguments))
    process.start()
    try:
        process.join()
    finally:
        process.kill()
    return process.exitcode == 0


def refusal(call, *arguments, **keywords):
    """The words of the call's ValueError, or None if it went through."""
    try:
        call(*arguments, **keywords)
    except ValueError as error:
        return str(error)
    return None
