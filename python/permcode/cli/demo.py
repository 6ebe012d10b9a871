# SPDX-License-Identifier: GPL-3.0-or-later
"""permcode demo: one message through a bad simulated channel, in words and a picture."""

import argparse

import numpy as np
from gnuradio import permcode

from .._atomic import atomic_output
from .._words import counted
from .demo_picture import draw
from .main import INCOMPLETE, SUCCESS

MESSAGE = b"Every tone once, so faults show."
SAMPLE_RATE, BAUD, CENTER = 8000, 100, 1500
SYMBOL = SAMPLE_RATE // BAUD
SILENCE = 30 * SYMBOL
ESN0_DB, OFFSET = 13, 137
CARRIER_DB, CARRIER_TONE = 20, 5
IMPULSE_DB, IMPULSE_RATE = 25, 0.04


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="permcode-demo.png", metavar="PICTURE",
                        help="the PNG file to write (default %(default)s)")


def through_channel(burst: np.ndarray, carrier_frequency: float) -> np.ndarray:
    settings = permcode.channel_settings(
        sample_rate=SAMPLE_RATE, baud=BAUD, esn0_db=ESN0_DB, frequency_offset=OFFSET,
        carriers=[permcode.carrier(carrier_frequency, CARRIER_DB)],
        impulse_rate=IMPULSE_RATE, impulse_db=IMPULSE_DB, seed=1)
    # The slip comes late, so that the part that is drawn keeps one timing.
    slip = len(burst) * 3 // 5
    burst = np.delete(burst, slice(slip, slip + SYMBOL))
    return permcode.apply_channel(np.pad(burst, SILENCE), settings)


def run(args: argparse.Namespace) -> int:
    transmitter = permcode.frame_transmitter(SAMPLE_RATE, BAUD, CENTER)
    burst = transmitter.modulate(MESSAGE)
    print(f"Sent      {MESSAGE.decode()}\n"
          f"          {len(MESSAGE)} bytes as {len(burst) // SYMBOL} symbols of 8-FSK at "
          f"{BAUD} baud\n"
          f"Channel   simulated, and unknown to the receiver:\n"
          f"          noise at Es/N0 {ESN0_DB} dB, mistuned by {OFFSET} Hz, "
          "one symbol lost,\n"
          f"          a carrier {CARRIER_DB} dB over the signal, impulses {IMPULSE_DB} "
          f"dB over it for {IMPULSE_RATE:.0%} of the time", flush=True)
    samples = through_channel(burst, transmitter.tones.frequency(CARRIER_TONE) + OFFSET)

    receiver = permcode.frame_receiver(SAMPLE_RATE, BAUD, CENTER)
    frames = receiver.push(samples) + receiver.finish()
    frame = next((frame for frame in frames if frame.payload), None)
    if frame is None:
        print("Received  nothing")
        return INCOMPLETE
    print(f"Repaired  {counted(frame.corrected_symbols, 'symbol')} by the permutation "
          f"code, {counted(frame.corrected_bytes, 'byte')} by Reed-Solomon, "
          f"{counted(frame.slips, 'slip')} in timing\n"
          f"Received  {frame.payload.decode()}\n"
          f"          CRC correct; found {frame.frequency_offset:.0f} Hz off the centre",
          flush=True)

    with atomic_output(args.output) as file:
        draw(samples, transmitter, frame).savefig(file, format="png")
    print(f"Picture   {args.output}")
    return SUCCESS if frame.payload == MESSAGE else INCOMPLETE
