# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, permcode


def through_demapper(code, matrix, tags=(), cut=None, **options):
    """Returns the block and the sinks of its two outputs."""
    tones = code.alphabet_size
    source = blocks.vector_source_f(matrix.T.ravel().tolist(), False, tones, list(tags))
    # A vector source with tags writes everything at once, so a copy does the cutting.
    cutter = blocks.copy(tones * gr.sizeof_float)
    demapper = permcode.demapper(code, **options)
    if cut:
        cutter.set_max_noutput_items(cut)
    symbols, on_off = blocks.vector_sink_s(), blocks.vector_sink_f(tones)
    graph = gr.top_block()
    graph.connect(source, cutter, demapper, symbols)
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


def test_swap_rule_reads_past_a_stuck_row():
    code = permcode.make_code("swap:q=2,n=4,d=1")
    matrix = permcode.impair_matrix(code, [1, 2, 0, 4, -1], narrowband_rows=[3])
    assert permcode.demap(code, matrix, "swap").tolist() == [1, 2, 3, 4, 3]
    assert permcode.demap(code, matrix, "single").tolist() == [-1, -1, -1, -1, 3]


def test_clearing_leaves_erasures_only_where_a_tone_was_hit():
    code = permcode.make_code("shift:q=3,n=3,d=1")
    matrix = permcode.impair_matrix(code, [4, 5, 3, 1, 2, 6, 0], narrowband_rows=[3],
                                    impulse_columns=[5])
    symbols = permcode.demap(code, matrix, "single", clear_stuck=True)
    assert symbols.tolist() == [4, 5, -1, 1, 2, -1, 0]


@pytest.mark.parametrize("cut", [None, 1, 7])
@pytest.mark.parametrize("spec, slots", [("swap-dual:n=15,d=5", 16 * 40 + 5),
                                         ("swap:q=2,n=300,d=1", 301 * 2 + 1)])
@pytest.mark.parametrize("rule", ["strongest", "swap"])
def test_any_cutting_gives_the_same_symbols_and_tags(spec, slots, rule, cut):
    code = permcode.make_code(spec)
    matrix = np.random.default_rng(3).exponential(0.1, size=(code.alphabet_size, slots))
    matrix[2] += 1
    tag = gr.python_to_tag([slots - 1, pmt.intern("last"), pmt.PMT_T, pmt.PMT_F])
    options = {"rule": rule, "clear_stuck": True}
    _, symbols, on_off = through_demapper(code, matrix, [tag], cut, **options)
    assert symbols.data() == permcode.demap(code, matrix, **options).tolist()
    assert [tag.offset for tag in symbols.tags()] == [(slots - 1) * code.tones_per_slot]
    assert [tag.offset for tag in on_off.tags()] == [slots - 1]
