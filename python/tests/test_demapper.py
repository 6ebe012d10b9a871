# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, permcode


def through_demapper(code, matrix, tags=(), cut=None, **options):
    """Returns the block and the sinks of its two outputs."""
    tones = code.alphabet_size
    source = blocks.vector_source_f(matrix.T.ravel().tolist(), False, tones, list(tags))
    if cut:
        source.set_max_noutput_items(cut)
    demapper = permcode.demapper(code, **options)
    symbols, on_off = blocks.vector_sink_s(), blocks.vector_sink_f(tones)
    graph = gr.top_block()
    graph.connect(source, demapper, symbols)
    graph.connect((demapper, 1), on_off)
    graph.run()
    return demapper, symbols, on_off


@pytest.mark.parametrize("tones", [2, 3, 4, 8, 17, 1024])
def test_strongest_is_the_largest_cell(tones):
    code = permcode.make_code(f"uncoded:M={tones}")
    matrix = np.random.default_rng(1).normal(size=(tones, 333)).astype(np.float32)
    expected = matrix.argmax(axis=0).tolist()
    assert permcode.demap(code, matrix).tolist() == expected
    assert through_demapper(code, matrix)[1].data() == expected


def test_ties_and_invalid_columns_are_erased():
    code = permcode.make_code("uncoded:M=4")
    matrix = np.array([[0, 0, 0, 0], [1, 0, 1, 0], [np.nan, 1, 0, 0], [0, np.inf, 0, 0],
                       [-np.inf, 0, 0, 1]]).T
    demapper, symbols, _ = through_demapper(code, matrix)
    assert symbols.data() == [-1, -1, -1, -1, 3]
    assert demapper.invalid_columns() == 2


def test_single_rule_and_on_off_output():
    code = permcode.make_code("uncoded:M=3")
    matrix = np.array([[0.1, 0.9, 0.2], [0.6, 0.9, 0.2], [0.1, 0.4, 0.2]]).T
    _, symbols, on_off = through_demapper(code, matrix, rule="single", threshold=0.5)
    assert symbols.data() == [1, -1, -1]
    assert on_off.data() == [0, 1, 0, 1, 1, 0, 0, 0, 0]


@pytest.mark.parametrize("options, words", [
    ({"rule": "loudest"}, "loudest"), ({"threshold": np.nan}, "threshold"),
    ({"rule": "swap"}, "swap rule"), ({"clear_stuck": True}, "clear_stuck")])
def test_bad_options_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        permcode.demapper(permcode.make_code("uncoded:M=4"), **options)


def test_ratios_keep_the_matrix_layout():
    energies = np.random.default_rng(2).exponential(size=(4, 7))
    expected = np.log(np.i0(2 * np.sqrt(3 * energies) / 0.5)) - 3 / 0.5
    ratios = permcode.log_likelihood_ratios(energies, signal=3, noise=0.5)
    np.testing.assert_allclose(ratios, expected, atol=1e-4)
