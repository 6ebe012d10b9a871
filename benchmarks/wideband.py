# SPDX-License-Identifier: GPL-3.0-or-later
"""A 1000-baud signal in 10 Msample/s, beside GNU Radio's translating FIR filter alone."""

import os
import subprocess
import tempfile

import numpy as np
from gnuradio import blocks, gr, permcode
from gnuradio.filter import firdes, freq_xlating_fir_filter_ccf

from support.compare import Rates, check, race, report
from support.modems import delivered

SAMPLE_RATE, BAUD, CENTER = 10e6, 1000, 1.234e6
PAYLOADS = [bytes(range(first, first + 30)) for first in (0, 100)]
CHUNK = 1 << 16
DECIMATION = 400  # leaves 25 kHz, for tones that may lie 8 kHz to either side


def make_signal() -> np.ndarray:
    transmitter = permcode.frame_transmitter(SAMPLE_RATE, BAUD, CENTER)
    silence = np.zeros(500_003, np.complex64)
    pieces = [piece for payload in PAYLOADS
              for piece in (silence, transmitter.modulate(payload))]
    return permcode.apply_channel(np.concatenate(pieces), permcode.channel_settings(
        sample_rate=SAMPLE_RATE, baud=BAUD, esn0_db=10, frequency_offset=1500))


def receive(samples: np.ndarray) -> list[bytes]:
    receiver = permcode.frame_receiver(SAMPLE_RATE, BAUD, CENTER)
    frames = [frame for first in range(0, len(samples), CHUNK)
              for frame in receiver.push(samples[first:first + CHUNK])]
    return [frame.payload for frame in frames + receiver.finish()]


class FilterGraph(gr.top_block):
    def __init__(self, samples: np.ndarray) -> None:
        super().__init__()
        taps = firdes.low_pass(1, SAMPLE_RATE, 12500, 9000)
        self.source = blocks.vector_source_c(samples)
        self.sink = blocks.vector_sink_c()
        self.connect(self.source,
                     freq_xlating_fir_filter_ccf(DECIMATION, taps, CENTER, SAMPLE_RATE),
                     self.sink)

    def rerun(self) -> None:
        self.source.rewind()
        self.sink.reset()
        self.run()


def profile_volk(folder: str) -> None:
    """Picks the fastest dot products and rotators, for both of us. VOLK reads the
    choice when its first kernel is called."""
    os.mkdir(f"{folder}/volk")
    for kernels in ("32fc_x2_dot_prod", "32fc_32f_dot_prod", "rotator"):
        subprocess.run(["volk_profile", "--update", "-R", kernels, "-v", "2677", "-i",
                        "20000", "-p", f"{folder}/volk"], check=True, capture_output=True)
    os.environ["VOLK_CONFIGPATH"] = folder


def main() -> None:
    samples = make_signal()
    graph = FilterGraph(samples)
    check(receive(samples) == PAYLOADS, "the packets arrive")
    rates = race(len(samples) / SAMPLE_RATE, lambda: receive(samples), graph.rerun)
    narrow = permcode.frame_receiver(SAMPLE_RATE / DECIMATION, BAUD, 0)
    check(delivered(narrow, np.array(graph.sink.data())) == PAYLOADS,
          "the packets are in the filter's output")
    report("whole receiver", "real time", "x real time", Rates(rates.ours, 1))
    report("whole receiver; the peer only filters", "freq_xlating_fir_filter",
           "x real time", rates)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as volk_folder:
        profile_volk(volk_folder)
        main()
