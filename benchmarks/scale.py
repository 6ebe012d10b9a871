# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory and time as the work grows; the ratio is the limit over what was measured."""

import argparse
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable

import numpy as np
import pmt
from gnuradio import gr, pdu, permcode

from support.compare import Rates, check, report

GROWTH_LIMIT_MB = 2


def report_against(case: str, unit: str, measured: float, limit: float) -> None:
    report(case, "limit", unit, Rates(measured, limit),
           limit / measured if measured > 0 else None)


def megabytes(field: str, process: object = "self") -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def receive_stream(size: float) -> tuple[float, float]:
    """Peak megabytes and CPU seconds of `permcode receive` on `size` bytes of packets."""
    burst = permcode.frame_transmitter(48000).modulate(b"x" * 30)
    piece = permcode.apply_channel(np.pad(burst, 9600), permcode.channel_settings(
        sample_rate=48000, baud=100, esn0_db=8)).tobytes()
    count = round(size / len(piece))
    command = "permcode receive - --format cf32 --sample-rate 48k --packets lines"
    with tempfile.TemporaryFile() as lines:
        process = subprocess.Popen(command.split(), stdin=subprocess.PIPE, stdout=lines,
                                   stderr=subprocess.DEVNULL)
        assert process.stdin is not None
        for _ in range(count):
            process.stdin.write(piece)
        peak = megabytes("VmHWM", process.pid)
        process.stdin.close()
        usage = os.wait4(process.pid, 0)[2]
        lines.seek(0)
        check(len(lines.readlines()) == count, "every packet of the stream arrives")
    return peak, usage.ru_utime + usage.ru_stime


class Link(gr.top_block):
    def __init__(self) -> None:
        super().__init__()
        self.transmitter = permcode.transmitter(1600)
        self.receiver = permcode.receiver(1600)
        self.connect(self.transmitter, self.receiver)
        listener = pdu.pdu_remove(pmt.intern("slips"))  # keeps nothing
        self.msg_connect(self.receiver, "pdus", listener, "pdus")

    def carry(self, count: int) -> None:
        """Returns once all but the last have arrived, which waits for further samples."""
        wanted = self.transmitter.sent() + count - 1
        for _ in range(count):
            self.transmitter._post(pmt.intern("pdus"),
                                   pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(1, [7])))
        deadline = time.monotonic() + 600
        while self.receiver.delivered() < wanted:
            check(time.monotonic() < deadline, "every packet arrives")
            time.sleep(0.002)

    def end(self) -> None:
        self.stop()
        self.wait()


def growth(step: Callable[[], None], steps: int) -> float:
    """Megabytes gained over `steps`, after a tenth as many to warm up."""
    for _ in range(steps // 10):
        step()
    before = megabytes("VmRSS")
    for _ in range(steps):
        step()
    return megabytes("VmRSS") - before


def one_flowgraph() -> None:
    link = Link()
    link.start()
    link.carry(2)
    link.end()


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench scale", description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=5)
    parser.add_argument("--packets", type=int, default=100_000)
    parser.add_argument("--flowgraphs", type=int, default=500)
    args = parser.parse_args()

    start = time.monotonic()
    subprocess.run(["permcode", "codes"], stdout=subprocess.DEVNULL, check=True)
    report_against("permcode codes", "s", time.monotonic() - start, 1)

    _, tenth = receive_stream(args.gigabytes * 1e8)
    peak, whole = receive_stream(args.gigabytes * 1e9)
    report_against(f"receive {args.gigabytes:g} GB: peak memory", "MB", peak, 200)
    report_against("its time over that of a tenth", "times", whole / tenth, 11)

    report_against(f"growth over {args.flowgraphs} flowgraphs", "MB",
                   growth(one_flowgraph, args.flowgraphs), GROWTH_LIMIT_MB)
    link = Link()
    link.start()
    grown = growth(lambda: link.carry(100), args.packets // 100)
    link.end()
    report_against(f"growth over {args.packets} packets", "MB", grown, GROWTH_LIMIT_MB)


if __name__ == "__main__":
    main()
