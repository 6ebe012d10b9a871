# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP or a sound card."""

import argparse
from dataclasses import dataclass, replace
from typing import Any

from .device_address import checked_address
from .link_options import DEFAULT_MAX_OFFSET, Signal, report, signal_of

AUDIO_RATE = 48000
RADIO_RATE = 250e3
# The radio is tuned this share of the sample rate below the signal. That keeps its DC
# spike out of the tones, and the tones in the flat part of its filters.
TUNING_OFFSET = 1 / 8
# Two ordinary crystals differ by this much, which a receiver searches if it can.
CRYSTAL_ERROR = 5e-6
WIDEST_DEFAULT_SEARCH = 32  # bauds


@dataclass
class Device:
    block: Any
    is_radio: bool
    sample_rate: float
    signal: Signal
    offset: float  #: Hz that the signal lies higher in the samples than its centre says
    max_offset: float


def open_device(args: argparse.Namespace, transmit: bool) -> Device:
    return (_open_sound_card if args.device is None else _open_usrp)(args, transmit)


def _max_offset(args: argparse.Namespace, default: float) -> float:
    given = getattr(args, "max_offset", None)
    return default if given is None else given


def _open_sound_card(args: argparse.Namespace, transmit: bool) -> Device:
    from gnuradio import audio

    signal = signal_of(args, is_real=True)
    rate = round(args.sample_rate or signal.usual_rate(AUDIO_RATE))
    try:
        block = (audio.sink if transmit else audio.source)(rate, args.audio, True)
    except RuntimeError:
        raise OSError(f"cannot open the sound card {args.audio or 'default'!r} at {rate} "
                      f"samples/s; `{'aplay' if transmit else 'arecord'} -L` lists the "
                      "names for --audio") from None
    return Device(block, False, rate, signal, 0, _max_offset(args, DEFAULT_MAX_OFFSET))


def _open_usrp(args: argparse.Namespace, transmit: bool) -> Device:
    address = checked_address(args.device)
    if args.freq is None:
        raise ValueError("--device needs --freq, such as --freq 433.92M")
    # --freq places the tones, so a profile's own centre must not move them again.
    signal = replace(signal_of(args, is_real=False), center=args.center or 0.0)
    usrp = _connect(address, transmit)
    try:
        usrp.set_samp_rate(args.sample_rate or max(RADIO_RATE, 8 * signal.least_rate))
        rate = usrp.get_samp_rate()
        offset = args.freq - _tune(usrp, args.freq, rate)
        _set_front_end(usrp, args, transmit)
    except (RuntimeError, LookupError) as error:
        raise OSError(f"the radio {address!r} refused its settings: {error}") from None

    report(f"{'Sending' if transmit else 'Listening'} on {args.freq / 1e6:.10g} MHz, at "
           f"{rate:.10g} samples/s and {usrp.get_gain():g} dB of gain, through "
           f"{usrp.get_antenna()}.")
    search = min(max(DEFAULT_MAX_OFFSET, CRYSTAL_ERROR * args.freq / signal.baud),
                 WIDEST_DEFAULT_SEARCH)
    return Device(usrp, True, rate, signal, offset, _max_offset(args, search))


def _connect(address: str, transmit: bool) -> Any:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    try:
        if transmit:
            return uhd.usrp_sink(address, stream, "packet_len")
        return uhd.usrp_source(address, stream)
    except (RuntimeError, LookupError) as error:
        if "No devices found" not in str(error):
            raise OSError(f"cannot open the radio {address!r}: {error}") from None
        raise OSError(f"no radio was found at --device {address!r}; check its cable, "
                      "power and address") from None


def _tune(usrp: Any, frequency: float, sample_rate: float) -> float:
    """Returns the frequency that the middle of the samples stands for."""
    span = usrp.get_freq_range()
    if not span.start() <= frequency <= span.stop():
        raise ValueError(f"--freq is {frequency / 1e6:.10g} MHz, and this radio tunes "
                         f"from {span.start() / 1e6:g} to {span.stop() / 1e6:g} MHz")
    below, above = (frequency + side * TUNING_OFFSET * sample_rate for side in (-1, 1))
    usrp.set_center_freq(below if below >= span.start() else above)
    return float(usrp.get_center_freq())


def _set_front_end(usrp: Any, args: argparse.Namespace, transmit: bool) -> None:
    gains = usrp.get_gain_range()
    low, high = gains.start(), gains.stop()
    if args.gain is None:
        usrp.set_gain(low if transmit else (low + high) / 2)
    elif low <= args.gain <= high:
        usrp.set_gain(args.gain)
    else:
        raise ValueError(f"the gain is {args.gain:g} dB, and this radio has {low:g} to "
                         f"{high:g} dB")
    if args.antenna is not None:
        if args.antenna not in usrp.get_antennas():
            raise ValueError(f"the radio has no antenna {args.antenna!r}, only "
                             f"{', '.join(usrp.get_antennas())}")
        usrp.set_antenna(args.antenna)
