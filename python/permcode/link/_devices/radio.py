# SPDX-License-Identifier: GPL-3.0-or-later
"""Tunes a radio, whichever driver it has."""

import abc
import logging
from dataclasses import replace
from typing import Any

from gnuradio import blocks

from .._settings import Settings, signal_of, track_index
from .address import checked_address
from .device import Hardware, buffer_at_least

log = logging.getLogger(__name__)

USUAL_RATE = 250e3
# The radio is tuned this share of the sample rate below the signal. That keeps its DC
# spike out of the tones, and the tones in the flat part of its filters.
TUNING_OFFSET = 1 / 8
SOURCE_BUFFER = 0.25  # seconds


class Radio(Hardware):
    def __init__(self, settings: Settings, transmit: bool) -> None:
        self._address = checked_address(str(settings.device))
        name = f"the radio {self._address!r}"
        if settings.freq is None:
            raise ValueError("--device needs --freq, such as --freq 433.92M")
        if track_index(settings.track):
            raise ValueError("--track is for recordings and sound cards")
        # --freq places the tones, so a profile's own centre must not move them again.
        signal = replace(signal_of(settings, is_real=False),
                         center=settings.center or 0.0, shaping=True)
        block, controls = self._connect(transmit)
        try:
            controls.set_samp_rate(settings.sample_rate
                                   or max(USUAL_RATE, signal.least_rate / TUNING_OFFSET))
            rate = controls.get_samp_rate()
            offset = settings.freq - _tune(controls, settings.freq, rate)
            _set_front_end(controls, settings, transmit)
            log.info(f"{'Sending' if transmit else 'Listening'} on "
                     f"{settings.freq / 1e6:.10g} MHz, at {rate:.10g} samples/s and "
                     f"{controls.get_gain():g} dB of gain, through "
                     f"{controls.get_antenna()}.")
        except (RuntimeError, LookupError) as error:
            raise OSError(f"{name} refused its settings: {error}") from None
        if transmit and settings.gain is None:
            log.info("That is the lowest gain, which may not be heard; --gain raises it.")
        super().__init__("radio", name, block, rate, signal, offset)

    @abc.abstractmethod
    def _connect(self, transmit: bool) -> tuple[Any, Any]:
        """GNU Radio's source or sink, and what sets it up with the calls of gr-uhd."""

    def output_chain(self, amplitude: float) -> list[Any]:
        return [blocks.multiply_const_cc(amplitude), self.guard]

    def input_chains(self, graph: Any) -> list[list[Any]]:
        return [[self.guard]]

    def size_buffer(self, source: Any) -> None:
        buffer_at_least(source, SOURCE_BUFFER * self.sample_rate)


def _tune(radio: Any, frequency: float, sample_rate: float) -> float:
    """Returns the frequency that the middle of the samples stands for."""
    span = radio.get_freq_range()
    if not span.start() <= frequency <= span.stop():
        raise ValueError(f"--freq is {frequency / 1e6:.10g} MHz, and this radio tunes "
                         f"from {span.start() / 1e6:g} to {span.stop() / 1e6:g} MHz")
    below, above = (frequency + side * TUNING_OFFSET * sample_rate for side in (-1, 1))
    radio.set_center_freq(below if below >= span.start() else above)
    return float(radio.get_center_freq())


def _set_front_end(radio: Any, settings: Settings, transmit: bool) -> None:
    gains = radio.get_gain_range()
    low, high = gains.start(), gains.stop()
    if settings.gain is None:
        radio.set_gain(low if transmit else (low + high) / 2)
    elif low <= settings.gain <= high:
        radio.set_gain(settings.gain)
    else:
        raise ValueError(f"the gain is {settings.gain:g} dB, and this radio has "
                         f"{low:g} to {high:g} dB")
    if settings.antenna is not None:
        if settings.antenna not in radio.get_antennas():
            raise ValueError(f"the radio has no antenna {settings.antenna!r}, only "
                             f"{', '.join(radio.get_antennas())}")
        radio.set_antenna(settings.antenna)
