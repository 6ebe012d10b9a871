# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that send, receive and link-test share, and the signal that they describe."""

import argparse
import os
import sys
from dataclasses import dataclass, replace
from typing import Any, Optional

from tqdm import tqdm

from ..permcode_python import frame_receiver, frame_transmitter, make_code
from . import options

PROFILES = ("robust", "fast", "powerline")
POWERLINE_BAUD, POWERLINE_CENTER = 2400.0, 60e3
PROFILE_TONES = 8
DEFAULT_MAX_OFFSET = 4.0
USUAL_RATES = (8000, 12000, 16000, 24000, 48000, 96000, 192000, 384000, 1e6, 2e6, 4e6,
               1e7)


def report(message: str) -> None:
    """Prints to stderr without breaking a progress bar."""
    tqdm.write(message, file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Signal:
    """What the two ends of a link have to agree on."""

    baud: float = options.DEFAULT_BAUD
    center: float = 0.0
    profile: str = "robust"
    code: Any = None

    @property
    def half_width(self) -> float:
        """From the centre to an outermost tone, in Hz."""
        tones = max(PROFILE_TONES, self.code.alphabet_size if self.code else 0)
        return (tones - 1) / 2 * self.baud

    @property
    def band(self) -> tuple[float, float]:
        reach = self.half_width + self.baud / 2
        return self.center - reach, self.center + reach

    @property
    def least_rate(self) -> float:
        """The sample rate that holds the tones, with a baud to spare."""
        return 2 * (abs(self.center) + self.half_width + self.baud)

    def __str__(self) -> str:
        return f"{self.baud:.10g} baud around {self.center:.10g} Hz"

    def usual_rate(self, at_least: float = 0) -> float:
        wanted = max(self.least_rate, at_least)
        return next((rate for rate in USUAL_RATES if rate >= wanted), wanted)

    def moved(self, hertz: float) -> "Signal":
        return replace(self, center=self.center + hertz)

    def transmitter(self, sample_rate: float) -> Any:
        return frame_transmitter(sample_rate, self.baud, self.center, self.profile,
                                 self.code)

    def receiver(self, sample_rate: float, max_offset: float = DEFAULT_MAX_OFFSET) -> Any:
        return frame_receiver(sample_rate, self.baud, self.center, self.code, max_offset)


POWERLINE = Signal(POWERLINE_BAUD, POWERLINE_CENTER, "powerline")


def signal_of(args: argparse.Namespace, is_real: bool) -> Signal:
    """Fills in the defaults, in the same way at both ends."""
    if args.profile == "powerline":
        baud, center = POWERLINE_BAUD, POWERLINE_CENTER
    else:
        baud, center = options.DEFAULT_BAUD, options.default_center(is_real)
    signal = Signal(args.baud or baud, center if args.center is None else args.center,
                    args.profile or "robust",
                    None if args.code is None else make_code(args.code))
    if not is_real or signal.band[0] >= 0:
        return signal

    fitting = signal.half_width + 2 * signal.baud
    if args.center is not None:
        raise ValueError(
            f"with --center {signal.center:.10g} the lowest tone is at "
            f"{signal.center - signal.half_width:.10g} Hz, and in audio it must be half "
            f"a baud above 0; give --center {fitting:.10g} or more, or a lower --baud")
    report(f"The tones do not fit around {center:.10g} Hz, so the centre is "
           f"{fitting:.10g} Hz.")
    return replace(signal, center=fitting)


def add_signal_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("signal")
    group.add_argument("--profile", type=str.lower, choices=PROFILES,
                       help="robust is the default, and a receiver recognises each; "
                       "powerline defaults to 2400 baud around 60 kHz")
    group.add_argument("--code", metavar="SPEC",
                       help="replaces the profile's code; give it at both ends")
    group.add_argument("--baud", type=options.rate,
                       help="symbols per second (default 100)")
    group.add_argument("--center", type=options.number, metavar="HZ",
                       help="the middle of the tones (default 1500 in audio, 0 in I/Q)")


def add_device_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("radio or sound card, in place of a recording")
    group.add_argument("--device", metavar="ARGS",
                       help="a USRP, such as type=b200 or type=x300,addr=192.168.10.2")
    group.add_argument("--freq", type=options.number, metavar="HZ",
                       help="the radio frequency of the signal, such as 433.92M")
    group.add_argument("--gain", type=options.number, metavar="DB",
                       help="the radio's gain (default: the lowest to send, half to "
                       "receive)")
    group.add_argument("--antenna", metavar="NAME", help="such as TX/RX or RX2")
    group.add_argument("--audio", nargs="?", const="", metavar="NAME",
                       help="use the default sound card, or the one named")


def add_transmit_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gap", type=options.non_negative, metavar="S",
                        help="silence between frames (default: 10 symbols between "
                        "packets, none inside a file)")
    parser.add_argument("--amplitude", type=options.rate, default=0.5, metavar="A",
                        help="as a share of full scale (default 0.5)")


def add_listen_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-offset", type=options.non_negative, metavar="BAUDS",
                        help="how far from the centre to search (default 4; more on a "
                        "radio)")
    parser.add_argument("--mirror", action="store_true",
                        help="the spectrum is reversed, as on the other sideband")
    parser.add_argument("--duration", type=options.rate, metavar="S",
                        help="stop after this many seconds of signal")


def is_live(args: argparse.Namespace, recording: Optional[str], how: str) -> bool:
    """Checks that the flags name one place for the signal. `how` names a recording."""
    places = sum(place is not None for place in (recording, args.device, args.audio))
    if places != 1:
        raise ValueError(f"give {'only ' * (places > 1)}one of {how}, --device and "
                         "--audio")
    for flag in ("freq", "gain", "antenna"):
        if args.device is None and getattr(args, flag) is not None:
            raise ValueError(f"--{flag} sets up a radio, and needs --device")
    return recording is None


def refuse_overwriting(source: Optional[str], output: Optional[str]) -> None:
    if (source and output and "-" not in (source, output) and os.path.isfile(output)
            and os.path.samefile(source, output)):
        raise ValueError(f"{output} is both the input and the output")
