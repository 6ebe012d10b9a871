# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the packets that a modem gets through a channel."""

from dataclasses import dataclass, field
from typing import Optional

import numpy as np
from gnuradio import permcode

from .link_channels import CHANNELS, Channel
from .modems import BAUD, MODEMS, PAYLOAD_BYTES, SAMPLE_RATE, Modem

STREAM_PACKETS = 10
SILENCE_SECONDS = (5.5, 6)  # codec2 needs two of its frames to recover from a burst
TARGET = 0.9
LOWEST_EBN0_DB, HIGHEST_EBN0_DB = 2, 34


@dataclass(frozen=True)
class Plan:
    packets: int
    zeros: bool  #: payloads of all zeros, instead of random ones
    seed: int
    ebn0_db: Optional[float]  #: replaces each channel's own


@dataclass
class Point:
    ebn0_db: float
    sent: int = 0
    arrived: int = 0
    wrong: int = 0  #: passed the modem's CRC, but were not sent

    @property
    def share(self) -> float:
        return self.arrived / self.sent


@dataclass
class Result:
    points: list[Point] = field(default_factory=list)
    needed_ebn0_db: Optional[float] = None  #: for 90% of packets, if sought and reached


def make_stream(modem: Modem, channel: Channel, ebn0_db: float, payloads: list[bytes],
                random: np.random.Generator) -> np.ndarray:
    """Bursts at random times, with all their energy counted in Eb."""
    def silence() -> np.ndarray:
        return np.zeros(int(random.uniform(*SILENCE_SECONDS) * SAMPLE_RATE), np.complex64)

    bursts = [modem.burst(payload) for payload in payloads]
    symbols = len(bursts[0]) * BAUD / SAMPLE_RATE
    settings = permcode.channel_settings(
        sample_rate=SAMPLE_RATE, baud=BAUD, is_real=modem.is_real, ebn0_db=ebn0_db,
        bits_per_symbol=8 * PAYLOAD_BYTES / symbols, seed=int(random.integers(1 << 63)),
        **channel.settings_fields(random))
    pieces = [silence(), *(piece for burst in bursts for piece in (burst, silence()))]
    return permcode.apply_channel(np.concatenate(pieces), settings)


def extend(point: Point, packets: int, modem: Modem, channel: Channel,
           plan: Plan) -> None:
    """Sends more packets, up to `packets`. Every modem meets the same random draws."""
    while point.sent < packets:
        random = np.random.default_rng([plan.seed, point.sent])
        payloads = [bytes(PAYLOAD_BYTES) if plan.zeros else random.bytes(PAYLOAD_BYTES)
                    for _ in range(min(STREAM_PACKETS, packets - point.sent))]
        received = modem.receive(
            make_stream(modem, channel, point.ebn0_db, payloads, random))
        point.sent += len(payloads)
        point.arrived += sum(min(received.count(payload), payloads.count(payload))
                             for payload in set(payloads))
        if modem.has_crc:
            point.wrong += sum(packet not in payloads for packet in received)


def seek_target(modem: Modem, channel: Channel, plan: Plan) -> Result:
    """Locates the 90% point with a few packets, then brackets it with full points."""
    points: dict[float, Point] = {}

    def share(ebn0_db: float, packets: int) -> float:
        extend(points.setdefault(ebn0_db, Point(ebn0_db)), packets, modem, channel, plan)
        return points[ebn0_db].share

    few = min(plan.packets, 2 * STREAM_PACKETS)
    high = float(LOWEST_EBN0_DB)
    while share(high, few) < TARGET and high < HIGHEST_EBN0_DB:
        high += 1
    step = 1 if "doppler" in channel.fields(np.random.default_rng(0)) else 0.5
    while share(high, plan.packets) < TARGET:
        if high >= HIGHEST_EBN0_DB:
            return Result([points[high]])
        high += step
    while share(high - step, plan.packets) >= TARGET:
        high -= step
    below, above = points[high - step], points[high]
    needed = float(np.interp(TARGET, [below.share, above.share], [high - step, high]))
    return Result([points[ebn0_db] for ebn0_db in sorted(points)
                   if points[ebn0_db].sent == plan.packets], needed)


def run(channel_name: str, modem_name: str, plan: Plan) -> Result:
    modem, channel = MODEMS[modem_name], CHANNELS[channel_name]
    ebn0_db = channel.ebn0_db if plan.ebn0_db is None else plan.ebn0_db
    if ebn0_db is None:
        return seek_target(modem, channel, plan)
    point = Point(ebn0_db)
    extend(point, plan.packets, modem, channel, plan)
    return Result([point])
