# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the transmitter or the receiver block to its end."""
import pmt
from gnuradio import blocks, gr, permcode
from link_helpers import post, post_done, stored_pdus


def transmit(block, *messages, port="pdus"):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(block, sink)
    post(block, *messages, port=port)
    post_done(block)
    graph.run()
    return sink


def receive(samples, block=None, port="pdus", tags=(), piece=100_000_000):
    graph, store = gr.top_block(), blocks.message_debug()
    block = block or permcode.receiver()
    graph.connect(blocks.vector_source_c(samples, tags=tags), block)
    graph.msg_connect(block, port, store, "store")
    graph.run(piece)
    graph.msg_disconnect(block, port, store, "store")
    return stored_pdus(store)


def payloads(pdus):
    return [data for _, data in pdus]


def tags_of(sink):
    return sorted((tag.offset, str(tag.key), pmt.to_python(tag.value))
                  for tag in sink.tags())
