# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio that SoapySDR drives, through gr-soapy. It confirms nothing."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .address import is_half_duplex, soapy_driver
from .radio import Radio

# The drivers that queue more than USUAL_QUEUE seconds, and how many samples.
LONG_QUEUES = {"hackrf": 16 << 17}
USUAL_QUEUE = 0.5
SHORTEST_QUEUE = 1 << 16  # samples; buffers do not shrink with the rate


class ReceivesOnly(ValueError):
    """The radio has no transmitter."""


class SoapyRadio(Radio):
    def _connect(self, transmit: bool) -> tuple[Any, Any]:
        try:
            from gnuradio import soapy
        except ImportError:
            raise OSError("this GNU Radio lacks gr-soapy, which --device driver=... "
                          "needs") from None
        address, make = self._address, soapy.sink if transmit else soapy.source
        try:
            block = make(address, "fc32", 1, "", "", [""], [""])
        except (RuntimeError, ValueError) as error:
            if transmit and "number of channels" in str(error):
                raise ReceivesOnly(f"the radio {address!r} cannot transmit") from None
            if "make() no match" in str(error):
                raise OSError(f"no SoapySDR module has the driver in {address!r}; Debian "
                              "calls them soapysdr-module-rtlsdr, -hackrf, -lms7 and so "
                              "on") from None
            raise OSError(f"cannot open the radio {address!r}: {error}") from None
        block.set_log_level("off")  # it would repeat a failure without pause
        self.is_half_duplex = is_half_duplex(address)
        return block, Controls(block)

    def output_chain(self, amplitude: float) -> list[Any]:
        queued = LONG_QUEUES.get(str(soapy_driver(self._address)), SHORTEST_QUEUE)
        self._flusher = Flusher(max(queued, round(USUAL_QUEUE * self.sample_rate)))
        scale, guard = super().output_chain(amplitude)
        return [scale, self._flusher, guard]

    def has_sent(self, samples: float, bursts: int) -> bool:
        return bool(self._flusher.bursts >= bursts
                    and self.guard.samples() >= self._flusher.end)


class Controls:
    """Sets up a block of gr-soapy with the calls of gr-uhd."""

    def __init__(self, block: Any) -> None:
        self._block = block

    def set_samp_rate(self, rate: float) -> None:
        """Takes the lowest rate on offer that is enough, or else the highest."""
        offers = [min(max(rate, span.minimum()), span.maximum())
                  for span in self._block.get_sample_rate_range(0)]
        self._block.set_sample_rate(0, min((offer for offer in offers if offer >= rate),
                                           default=max(offers, default=rate)))

    def get_samp_rate(self) -> float:
        return float(self._block.get_sample_rate(0))

    def get_freq_range(self) -> SimpleNamespace:
        spans = self._block.get_frequency_range(0)
        low = min((span.minimum() for span in spans), default=0)
        high = max((span.maximum() for span in spans), default=math.inf)
        return SimpleNamespace(start=lambda: low, stop=lambda: high)

    def set_center_freq(self, frequency: float) -> None:
        self._block.set_frequency(0, frequency)

    def get_center_freq(self) -> float:
        return float(self._block.get_frequency(0))

    def get_gain_range(self) -> SimpleNamespace:
        span = self._block.get_gain_range(0)
        return SimpleNamespace(start=span.minimum, stop=span.maximum)

    def set_gain(self, gain: float) -> None:
        if self._block.has_gain_mode(0):
            self._block.set_gain_mode(0, False)
        self._block.set_gain(0, gain)

    def get_gain(self) -> float:
        return float(self._block.get_gain(0))

    def get_antennas(self) -> list[str]:
        return list(self._block.list_antennas(0))

    def set_antenna(self, name: str) -> None:
        self._block.set_antenna(0, name)

    def get_antenna(self) -> str:
        return str(self._block.get_antenna(0))


class Flusher(gr.basic_block):
    """Follows a burst with silence, unless another is ready.

    A driver sends only whole buffers, and drops those that it holds when it is stopped.
    """

    def __init__(self, count: int) -> None:
        super().__init__("flusher", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._count = count
        self._written = 0
        self.bursts = 0  #: that have ended
        self.end = 0  #: the samples written, and the silence that is still to come

    def forecast(self, room: int, ports: int) -> list[int]:
        return [0 if self._written < self.end else 1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        if count := min(len(inputs[0]), len(outputs[0])):
            outputs[0][:count] = inputs[0][:count]
            ends = self.get_tags_in_window(0, 0, count, pmt.intern("tx_eob"))
            is_over = any(tag.offset == self.nitems_read(0) + count - 1 for tag in ends)
            self.end = self._written + count + self._count * is_over
            self.bursts += len(ends)
            self.consume(0, count)
        else:
            count = min(self.end - self._written, len(outputs[0]))
            outputs[0][:count] = 0
        self._written += count
        return count
