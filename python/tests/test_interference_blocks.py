# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, permcode
from link_helpers import noise

COUNT = 50_001


def power_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples[5000:-5000]) ** 2))


def run(block, items, cut=None, tags=()):
    real = items.ndim == 2
    width = items.shape[1] if real else 1
    source = (blocks.vector_source_f if real else blocks.vector_source_c)(
        items.ravel(), False, width, list(tags))
    sink = (blocks.vector_sink_f if real else blocks.vector_sink_c)(width)
    graph = gr.top_block()
    graph.connect(source, block, sink)
    graph.run(*([cut] if cut else []))
    graph.disconnect_all()
    return np.reshape(sink.data(), items.shape), sink.tags()


def test_blanker_removes_impulses_and_counts_invalid_samples():
    samples = noise(COUNT)
    samples[(np.arange(COUNT) % 1700) < 70] *= 30
    samples[[7, 20_000]] = np.nan, np.inf
    blanker = permcode.impulse_blanker(8000, 100)
    assert abs(power_db(run(blanker, samples)[0])) < 0.5
    assert blanker.invalid_samples() == 2


def test_excisor_removes_a_carrier():
    samples = noise(COUNT) + 100 * np.exp(0.777j * np.arange(COUNT))
    assert abs(power_db(run(permcode.carrier_excisor(8000, 100), samples)[0])) < 0.5


def test_weigher_turns_down_a_jammed_row():
    columns = np.abs(noise(8 * 250).reshape(-1, 8)) ** 2
    columns[:, 2] += 100
    weighed, _ = run(permcode.noise_weigher(8), columns)
    assert weighed[:, 2].max() < 0.1
    assert np.median(weighed[:, 5] / columns[:, 5]) == pytest.approx(1)


@pytest.mark.parametrize("block, items", [
    (lambda: permcode.impulse_blanker(8000, 100), noise(COUNT) ** 3),
    (lambda: permcode.carrier_excisor(8000, 100), noise(COUNT) + 5),
    (lambda: permcode.carrier_excisor(1e6, 100), noise(COUNT) + 5),
    (lambda: permcode.noise_weigher(5), np.abs(noise(5 * 999).reshape(-1, 5)) ** 6),
])
def test_output_and_tags_survive_any_cutting_and_a_restart(block, items):
    block = block()
    places = [0, 500, len(items) - 1]
    tags = [gr.python_to_tag({"offset": place, "key": pmt.intern("mark"),
                              "value": pmt.PMT_T, "srcid": pmt.PMT_F})
            for place in places]
    whole, _ = run(block, items)
    cut, moved = run(block, items, cut=13, tags=tags)
    assert np.array_equal(whole, cut)
    assert [tag.offset for tag in moved] == places


@pytest.mark.parametrize("make, words", [
    (lambda: permcode.impulse_blanker(8000, 0), "samples per symbol"),
    (lambda: permcode.carrier_excisor(8000, 100, 0.5), "above 1, not 0.5"),
    (lambda: permcode.noise_weigher(-1), "not -1"),
])
def test_bad_arguments_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
