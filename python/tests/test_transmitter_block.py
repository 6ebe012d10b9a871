# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, permcode
from link_block_helpers import payloads, receive, tags_of, transmit
from link_helpers import (burst, pdu, post, post_done, random_bytes, stored_pdus,
                          wait_until)


class Stalled(gr.basic_block):
    """A sink that takes nothing."""

    def __init__(self):
        super().__init__("stalled", [np.complex64], None)

    def general_work(self, inputs, outputs):
        time.sleep(0.01)
        return 0


def test_a_single_packet_leaves_whole_without_waiting_for_another():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    block = permcode.transmitter(sample_rate=44100)
    graph.connect(block, sink)
    graph.start()
    post(block, pdu(b"alone", tx_freq=1e6))
    expected = burst(b"alone", sample_rate=44100)
    wait_until(lambda: sink.nitems_read(0) >= len(expected))
    graph.stop()
    graph.wait()
    np.testing.assert_allclose(sink.data(), expected, atol=1e-4)
    assert tags_of(sink) == [(0, "packet_len", len(expected)), (0, "tx_freq", 1e6),
                             (0, "tx_sob", True), (len(expected) - 1, "tx_eob", True)]


def test_length_tags_count_the_gap_and_leave_no_sample_out():
    sink = transmit(permcode.transmitter(gap=0.25), pdu(b"one"), pdu(b"and two"))
    first, second = (len(burst(data)) + 2000 for data in (b"one", b"and two"))
    assert [tag for tag in tags_of(sink) if tag[1] == "packet_len"] == [
        (0, "packet_len", first), (first, "packet_len", second)]
    assert len(sink.data()) == first + second
    assert not any(sink.data()[first - 2000:first])


def test_a_continuous_transmitter_gets_a_single_packet_through_the_receiver():
    graph, store = gr.top_block(), blocks.message_debug()
    sender, receiver = permcode.transmitter(continuous=True), permcode.receiver()
    graph.connect(sender, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.start()
    post(sender, pdu(b"alone"))
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert payloads(stored_pdus(store)) == [b"alone"]


def passed(sent, **settings):
    """The packets that arrive from a transmitter next to a receiver, and the two."""
    graph, store = gr.top_block(), blocks.message_debug()
    sender, receiver = permcode.transmitter(**settings), permcode.receiver(**settings)
    graph.connect(sender, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")
    post(sender, *map(pdu, sent))
    post_done(sender)
    graph.run()
    return payloads(stored_pdus(store)), sender, receiver


def test_the_smallest_and_largest_packets_pass_with_default_buffers():
    largest = random_bytes(permcode.transmitter().max_payload())
    sent = [b"", b"\0", bytes(range(256)), largest]
    arrived, sender, receiver = passed(sent, sample_rate=1600)
    assert arrived == sent
    assert (sender.sent(), receiver.delivered(), receiver.damaged()) == (4, 4, 0)


def test_symbols_longer_than_a_buffer_pass():
    assert passed([b"slow"], sample_rate=1_000_000, baud=100)[0] == [b"slow"]


@pytest.mark.parametrize("profile", ["robust", "fast"])
def test_every_small_size_passes(profile):
    sent = [random_bytes(size, size) for size in range(64)]
    sink = transmit(permcode.transmitter(1000, profile=profile), *map(pdu, sent))
    assert payloads(receive(sink.data(), permcode.receiver(1000))) == sent


def test_malformed_messages_are_dropped_and_counted():
    block = permcode.transmitter()
    bad = [pmt.intern("text"), pmt.PMT_NIL,
           pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0)),
           pmt.cons(pmt.from_long(1), pmt.make_u8vector(3, 0)), pmt.to_pmt({"a": 1}),
           pdu(bytes(block.max_payload() + 1))]
    sink = transmit(block, *bad, pdu(b"good"))
    assert (block.malformed(), block.sent()) == (len(bad), 1)
    assert payloads(receive(sink.data())) == [b"good"]


def test_a_flood_is_refused_while_the_output_is_stalled():
    graph, block = gr.top_block(), permcode.transmitter(queue_length=5)
    sink = Stalled()
    graph.connect(block, sink)
    graph.start()
    post(block, *[pdu(bytes(100))] * 1000)
    wait_until(lambda: block.refused() >= 994)
    graph.stop()
    graph.wait()
    assert block.queued() <= 5 and block.sent() == 0


def test_a_flood_fills_the_queue_and_the_rest_is_counted():
    block = permcode.transmitter(1600, queue_length=5)
    transmit(block, *[pdu(b"x")] * 1000)
    assert (block.sent(), block.refused(), block.queued()) == (5, 995, 0)


@pytest.mark.parametrize("by_command", [False, True])
def test_centre_and_gap_can_be_changed(by_command):
    block = permcode.transmitter(shaping=True)
    if by_command:
        post(block, pmt.to_pmt({"center": 700.0, "gap": 0.5}),
             pmt.to_pmt({"center": 1e6}), port="command")
    else:
        block.set_center(700)
        block.set_gap(0.5)
    expected = np.pad(burst(b"moved", center=700, shaping=True), (0, 4000))
    np.testing.assert_allclose(transmit(block, pdu(b"moved")).data(), expected, atol=1e-3)


@pytest.mark.parametrize("gap, lead_ins", [(0, 1), (0.25, 2)])
def test_only_a_frame_that_follows_silence_has_a_lead_in(gap, lead_ins):
    block = permcode.transmitter(gap=gap, lead_in=0.5)
    samples = transmit(block, pdu(b"one"), pdu(b"two")).data()
    assert len(samples) == 2 * (len(burst(b"one")) + 8000 * gap) + lead_ins * 4000


@pytest.mark.parametrize("make, words", [
    (lambda: permcode.transmitter(profile="quick"), "quick"),
    (lambda: permcode.transmitter(center=3900), "8000"),
    (lambda: permcode.transmitter(gap=-1), "not -1"),
    (lambda: permcode.transmitter(queue_length=0), "not 0"),
    (lambda: permcode.transmitter(lead_in=61), "61"),
    (lambda: permcode.transmitter().set_center(3900), "8000"),
    (lambda: permcode.transmitter().set_gap(-1), "not -1")])
def test_a_refusal_names_the_value(make, words):
    with pytest.raises(ValueError, match=words):
        make()
