# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks in a row on a list of items."""
import numpy as np
import pmt
from gnuradio import blocks, gr


def tag(offset, key, value=True):
    fields = offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F
    return gr.tag_utils.python_to_tag(fields)


def tagged(sink, key):
    """The tags with that key, as {offset: value}."""
    return {each.offset: pmt.to_python(each.value) for each in sink.tags()
            if pmt.symbol_to_string(each.key) == key}


def random_bits(code, count, seed=1):
    return np.random.default_rng(seed).integers(2, size=(count, code.message_bits),
                                                dtype=np.uint8)


def matrix_of(code, symbols):
    """matrix[tone, slot], with 1 where a tone is on."""
    slots = np.reshape(symbols, (-1, code.tones_per_slot))
    return np.eye(code.alphabet_size, dtype=np.float32)[slots].sum(axis=1).T


def run_chain(items, kinds, *chain, tags=(), cut=None):
    """Returns the sink. `kinds` is GNU Radio's letters for the input and output types."""
    items = np.asarray(items)
    width = items.shape[0] if items.ndim == 2 else 1
    source = getattr(blocks, f"vector_source_{kinds[0]}")(
        items.T.ravel().tolist(), False, width, list(tags))
    sink = getattr(blocks, f"vector_sink_{kinds[1]}")()
    graph = gr.top_block()
    graph.connect(source, *chain, sink)
    graph.run(*([cut] if cut else []))
    graph.disconnect_all()
    return sink
