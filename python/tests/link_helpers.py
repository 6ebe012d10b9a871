# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the link's blocks, commands and examples share."""

import random
import time

import numpy as np
import pmt
from gnuradio import permcode


def random_bytes(size, seed=1):
    return random.Random(seed).randbytes(size)


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def post(block, *messages, port="pdus"):
    for message in messages:
        block._post(pmt.intern(port), message)


def post_done(block):
    post(block, pmt.cons(pmt.intern("done"), pmt.from_long(1)), port="system")


def stored_pdus(store):
    """The metadata and bytes of what a message_debug has stored."""
    messages = map(store.get_message, range(store.num_messages()))
    return [(pmt.to_python(pmt.car(message)),
             bytes(pmt.u8vector_elements(pmt.cdr(message))))
            for message in messages]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def burst(payload, kind=permcode.frame_kind.packet, **settings):
    return permcode.frame_transmitter(**settings).modulate(payload, kind)


def noise(count, level=1.0, seed=1):
    values = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return values.view(np.complex64) * np.float32(level / np.sqrt(2))
