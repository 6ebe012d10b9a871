# SPDX-License-Identifier: GPL-3.0-or-later
"""The modems that are compared, each at 8000 samples/s and 100 baud around 1500 Hz."""

import ctypes
import functools
import subprocess
import tempfile
from typing import Protocol

import numpy as np
from gnuradio import permcode
from gnuradio.permcode import recordings

from .front_end import blank_impulses, notch_carriers

SAMPLE_RATE, BAUD, CENTER = 8000, 100, 1500
PAYLOAD_BYTES = 30


class Modem(Protocol):
    is_real: bool
    has_crc: bool  #: if not, `receive` also gives garbage

    def burst(self, payload: bytes) -> np.ndarray:
        """One packet, with mean power 1."""

    def receive(self, samples: np.ndarray) -> list[bytes]:
        """The packets in a stream, from a receiver that starts afresh."""


class Permcode:
    """The robust profile."""

    is_real, has_crc = False, True

    def burst(self, payload: bytes) -> np.ndarray:
        return permcode.frame_transmitter(SAMPLE_RATE, BAUD, CENTER).modulate(payload)

    def receive(self, samples: np.ndarray) -> list[bytes]:
        return delivered(permcode.frame_receiver(SAMPLE_RATE, BAUD, CENTER), samples)


def delivered(receiver: permcode.frame_receiver, samples: np.ndarray) -> list[bytes]:
    return [frame.payload for frame in receiver.push(samples) + receiver.finish()
            if frame.outcome == permcode.frame_outcome.delivered]


class FreedvSettings(ctypes.Structure):
    _fields_ = [*((name, ctypes.c_int) for name in (
        "unused", "tones", "baud", "sample_rate", "first_tone", "spacing")),
        ("code", ctypes.c_char_p)]


class Codec2:
    """4-FSK with tones two bauds apart, under a rate 1/2 LDPC code."""

    is_real, has_crc = False, True
    MODE_FSK_LDPC = 9
    INPUT_LEVEL = 1000

    def __init__(self) -> None:
        self.library = ctypes.CDLL("libcodec2.so")
        self.library.freedv_open_advanced.restype = ctypes.c_void_p
        self.library.freedv_get_fsk.restype = ctypes.c_void_p
        self.library.freedv_gen_crc16.restype = ctypes.c_uint16

    def burst(self, payload: bytes) -> np.ndarray:
        library, modem = self.library, self._open()
        samples = np.zeros(20 * SAMPLE_RATE, np.complex64)
        preamble = library.freedv_rawdatapreamblecomptx(modem, address(samples))
        library.freedv_rawdatacomptx(modem, address(samples, preamble),
                                     payload + self._crc(payload))
        samples = samples[:preamble + library.freedv_get_n_tx_modem_samples(modem)]
        library.freedv_close(modem)
        return with_unit_power(samples)

    def receive(self, samples: np.ndarray) -> list[bytes]:
        library, modem = self.library, self._open()
        scaled = np.multiply(samples, self.INPUT_LEVEL, dtype=np.complex64)
        frame = ctypes.create_string_buffer(PAYLOAD_BYTES + 2)
        packets, position = [], 0
        while position + (count := library.freedv_nin(modem)) <= len(scaled):
            if library.freedv_rawdatacomprx(modem, frame, address(scaled, position)):
                payload = frame.raw[:PAYLOAD_BYTES]
                if frame.raw[PAYLOAD_BYTES:] == self._crc(payload):
                    packets.append(payload)
            position += count
        library.freedv_close(modem)
        return packets

    def _open(self) -> ctypes.c_void_p:
        settings = FreedvSettings(0, 4, BAUD, SAMPLE_RATE, CENTER - 3 * BAUD, 2 * BAUD,
                                  b"H_256_512_4")
        modem = ctypes.c_void_p(
            self.library.freedv_open_advanced(self.MODE_FSK_LDPC, ctypes.byref(settings)))
        # Looks for all four tones together, which is its more sensitive way.
        self.library.fsk_set_freq_est_alg(
            ctypes.c_void_p(self.library.freedv_get_fsk(modem)), 1)
        return modem

    def _crc(self, payload: bytes) -> bytes:
        return self.library.freedv_gen_crc16(payload, len(payload)).to_bytes(2, "big")


class AidedCodec2(Codec2):
    def receive(self, samples: np.ndarray) -> list[bytes]:
        notched = notch_carriers(samples, SAMPLE_RATE)
        return super().receive(blank_impulses(notched, SAMPLE_RATE // BAUD))


class Minimodem:
    """Uncoded 2-FSK audio, with a start and a stop bit on each byte."""

    is_real, has_crc = True, False
    COMMAND = (f"minimodem {BAUD} -R {SAMPLE_RATE} --float-samples "
               f"-M {CENTER + BAUD} -S {CENTER - BAUD}").split()

    @functools.lru_cache(maxsize=300)
    def burst(self, payload: bytes) -> np.ndarray:
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            subprocess.run([*self.COMMAND, "--tx", "-f", file.name], input=payload,
                           check=True)
            with recordings.open_recording(file.name) as reader:
                return with_unit_power(reader.read())

    def receive(self, samples: np.ndarray) -> list[bytes]:
        """It has no packets, so every run of 30 bytes in its output counts as one."""
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            with recordings.create_recording(file.name, SAMPLE_RATE) as writer:
                writer.write(samples / np.abs(samples).max())
            text = subprocess.run([*self.COMMAND, "--rx", "-q", "-f", file.name],
                                  stdout=subprocess.PIPE, check=True).stdout
        return [text[first:first + PAYLOAD_BYTES] for first in range(len(text))]


def address(samples: np.ndarray, index: int = 0) -> ctypes.c_void_p:
    return ctypes.c_void_p(samples.ctypes.data + index * samples.itemsize)


def with_unit_power(samples: np.ndarray) -> np.ndarray:
    return samples / np.sqrt(np.mean(np.abs(samples) ** 2))


MODEMS: dict[str, Modem] = {"permcode": Permcode(), "codec2": Codec2(),
                            "codec2-aided": AidedCodec2(), "minimodem": Minimodem()}
