# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet's length and end keep their meaning through whole chains of stages."""

import pytest
from gnuradio import permcode
from stream_helpers import random_bits, run_chain, tag, tagged


def over_the_air(code):
    plan = code.alphabet_size, 9700, 100
    return [permcode.mapper(*plan, tones_per_slot=code.tones_per_slot),
            permcode.detector(*plan)]


def as_a_matrix(code):
    return [permcode.matrix_channel(code)]


@pytest.mark.parametrize("spec", ["partition:M=4,K=3", "swap-dual:n=15,d=5"])
@pytest.mark.parametrize("channel", [over_the_air, as_a_matrix])
@pytest.mark.parametrize("soft", [False, True])
def test_packets_of_an_odd_number_of_blocks(spec, channel, soft):
    code = permcode.make_code(spec)
    bits, size = random_bits(code, 6).ravel(), 3 * code.message_bits
    tags = [each for start in (0, size) for each in (
        tag(start, "packet_len", size), tag(start + size - 1, "tx_eob", True))]
    decoding = ([permcode.soft_decoder(code)] if soft
                else [permcode.demapper(code), permcode.decoder(code)])
    sink = run_chain(bits, "bb", permcode.encoder(code), *channel(code), *decoding,
                     tags=tags)
    assert sink.data() == bits.tolist()
    assert tagged(sink, "packet_len") == {0: size, size: size}
    assert list(tagged(sink, "tx_eob")) == [size - 1, 2 * size - 1]
