# SPDX-License-Identifier: GPL-3.0-or-later
"""The detector finds a signal by itself, and soft decoding is safe under a carrier."""
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, permcode
from stream_helpers import random_bits, run_chain, tag, tagged

RATE, BAUD, PERIOD = 4800, 100, 48
CODE = permcode.make_code("projective:M=8")


def permutations(words, tones=8, seed=1):
    rows = np.tile(np.arange(tones), (words, 1))
    return np.random.default_rng(seed).permuted(rows, axis=1).ravel()


def silence(slots):
    return np.full(slots, -1)


def heard(symbols, tones=8, rate=RATE, spacing=0, **channel):
    sent = permcode.modulate(symbols, tones, rate, BAUD, 0, spacing)
    return permcode.apply_channel(sent, permcode.channel_settings(
        sample_rate=rate, baud=BAUD, **{"seed": 1, **channel}))


def found(samples, tones=8, rate=RATE, spacing=0, max_offset=8):
    return permcode.detect(samples, tones, rate, BAUD, 0, spacing, track=True,
                           max_offset=max_offset)


def share_on(matrix, symbols, first):
    """Of the symbols that are their column's strongest, from about column `first`."""
    strongest, slots = matrix.argmax(axis=0), np.arange(len(symbols))
    return max(np.mean(strongest.take(start + slots, mode="clip") == symbols)
               for start in range(max(first - 3, 0), first + 4))


def run_detector(samples, squelch=False, max_offset=8, after=(), tags=()):
    detector = permcode.detector(8, RATE, BAUD, track=True, max_offset=max_offset)
    detector.set_squelch(squelch)
    sink, graph = blocks.vector_sink_f(8), gr.top_block()
    graph.connect(blocks.vector_source_c(samples, False, 1, tags), *after, detector, sink)
    graph.run()
    return detector, sink, np.reshape(sink.data(), (-1, 8)).T


@pytest.mark.parametrize("tones, rate, spacing", [
    (2, 2400, 0), (3, 2500, 0), (4, 8000, 270), (8, 4800, 0), (8, 100_000, 200),
    (53, 9600, 0)])
@pytest.mark.parametrize("offset", [-795, -350, 70, 749])
def test_a_stream_is_found_anywhere_from_its_first_slot(tones, rate, spacing, offset):
    symbols = permutations(800 // tones, tones)
    samples = heard(np.r_[silence(333), symbols], tones, rate, spacing, esn0_db=17,
                    frequency_offset=offset, clock_ppm=800 * np.sign(offset), delay=0.003)
    assert share_on(found(samples, tones, rate, spacing), symbols, 333) > 0.995


@pytest.mark.parametrize("tones, esn0_db", [(4, 4), (8, 4), (24, 5)])
def test_a_weak_stream_costs_under_half_a_decibel(tones, esn0_db):
    symbols = permutations(6000 // tones, tones)
    sent = np.r_[silence(500), symbols]
    blind = found(heard(sent, tones, esn0_db=esn0_db, frequency_offset=-630, drift=3,
                        clock_ppm=-800), tones).argmax(axis=0)[-len(symbols) - 2:]
    told = permcode.detect(heard(sent, tones, esn0_db=esn0_db - 0.5), tones, RATE, BAUD)
    right = max(np.mean(blind[i:i + 5900] == symbols[:5900]) for i in range(5))
    assert right > np.mean(told.argmax(axis=0)[500:] == symbols)


@pytest.mark.parametrize("place", [-50, 0, 120, 350, 400, 450, -620])
def test_lock_holds_under_a_carrier_which_stays_in_the_output(place):
    symbols = permutations(150)
    sent = np.r_[silence(200), symbols]
    impairments = dict(esn0_db=12, frequency_offset=530,
                       carriers=[permcode.carrier(530 + place, 10)])
    samples = heard(sent, **impairments)
    told = permcode.detect(samples, 8, RATE, BAUD, 530)[:, 200:]
    blind = found(samples)[:, -len(symbols):]
    assert np.mean((np.sqrt(blind) - np.sqrt(told)) ** 2) < 0.01


def test_behind_the_excisor_it_holds_under_25_db():
    symbols = permutations(150)
    samples = heard(np.r_[silence(200), symbols], esn0_db=15, frequency_offset=-270,
                    carriers=[permcode.carrier(80, 25)])
    matrix = run_detector(samples, after=[permcode.carrier_excisor(RATE, BAUD)])[2]
    assert share_on(matrix, symbols, 200) > 0.98


@pytest.mark.parametrize("word", [[0, 2, 1], [2, 0, 3, 1], list(range(8))])
def test_one_word_sent_over_and_over_is_no_carrier(word):
    symbols = np.tile(word, 600 // len(word))
    samples = heard(symbols, len(word), esn0_db=25, frequency_offset=230)
    assert share_on(found(samples, len(word)), symbols, 0) > 0.99


def test_drift_is_followed_out_of_the_search():
    symbols = permutations(500)
    samples = heard(symbols, esn0_db=16, frequency_offset=150, drift=30)
    assert share_on(found(samples, max_offset=2), symbols, 0) > 0.995


@pytest.mark.parametrize("esn0_db", [6, 12, 25])
def test_lock_offset_and_level_are_reported(esn0_db):
    samples = heard(np.r_[silence(400), permutations(300)], esn0_db=esn0_db,
                    frequency_offset=-412, carriers=[permcode.carrier(-362, 10)])
    detector, sink, _ = run_detector(samples)
    start, locked = list(tagged(sink, "signal_lock").items())[-1]
    assert locked is True and detector.locked() and start <= 400
    offsets = list(tagged(sink, "frequency_offset").values())
    assert np.median(offsets) == pytest.approx(-412, abs=5)
    assert detector.frequency_offset() == pytest.approx(-412, abs=8)
    levels = list(tagged(sink, "esn0_db").values())
    assert np.median(levels) == pytest.approx(esn0_db, abs=1)
    assert detector.esn0_db() == pytest.approx(esn0_db, abs=2)


@pytest.mark.parametrize("channel", [
    {}, dict(carriers=[permcode.carrier(130, 20, wander=30)]), dict(impulse_rate=0.05),
    dict(noise_bands=[permcode.noise_band(200, 20, 600)]), dict(dc_db=20)])
def test_noise_and_interference_give_no_lock(channel):
    samples = heard(silence(20_000), esn0_db=10, **channel)
    detector, _, matrix = run_detector(samples, squelch=True)
    assert matrix.size == 0 and np.isnan(detector.esn0_db())


def test_the_squelch_passes_each_transmission_whole_and_little_else():
    symbols = permutations(50)
    samples = np.concatenate([
        heard(np.r_[silence(1500), symbols, silence(100)], esn0_db=16, seed=i,
              frequency_offset=offset, delay=i / 310)
        for i, offset in enumerate([-700, 220, 320])])
    marks = [tag(100 * PERIOD, "noise"), tag(1700 * PERIOD, "signal")]
    _, sink, matrix = run_detector(samples, squelch=True, tags=marks)
    locks = tagged(sink, "signal_lock")
    assert list(locks.values()) == [True, False] * 3
    assert matrix.shape[1] < 3 * (400 + 100)
    assert matrix.argmax(axis=0).astype(np.uint8).tobytes().count(
        symbols.astype(np.uint8).tobytes()) == 3
    assert not tagged(sink, "noise") and len(tagged(sink, "signal")) == 1


@pytest.mark.parametrize("lost", [7, 24, 1234])
def test_an_overflow_costs_a_few_slots(lost):
    symbols = permutations(125)
    samples = heard(symbols, esn0_db=17, frequency_offset=340)
    matrix = found(np.delete(samples, slice(500 * PERIOD, 500 * PERIOD + lost)))
    assert share_on(matrix, symbols[:480], 0) > 0.995
    assert share_on(matrix, symbols[550:], 550 - lost // PERIOD) > 0.995


@pytest.mark.parametrize("track", [False, True])
def test_the_centre_follows_a_command(track):
    symbols = permutations(30)
    detector = permcode.detector(8, RATE, BAUD, track=track)
    detector._post(pmt.intern("command"), pmt.to_pmt({"center": 1234.0}))
    sink, graph = blocks.vector_sink_f(8), gr.top_block()
    graph.connect(blocks.vector_source_c(permcode.modulate(symbols, 8, RATE, BAUD, 1234)),
                  detector, sink)
    graph.run()
    assert np.array_equal(np.reshape(sink.data(), (-1, 8)).argmax(axis=1), symbols)
    with pytest.raises(ValueError, match="beyond half the sample rate"):
        detector.set_center(2400)
    assert detector.center() == 1234


@pytest.mark.parametrize("call, words", [
    (lambda: permcode.detector(8, RATE, BAUD, max_offset=2), "needs tracking"),
    (lambda: permcode.detector(8, RATE, BAUD).set_squelch(True), "needs tracking"),
    (lambda: found(np.zeros(9), max_offset=-1), "from 0 to 128 bauds, not -1"),
    (lambda: found(np.zeros(9), max_offset=np.nan), "from 0 to 128 bauds, not nan"),
    (lambda: permcode.likelihoods(1), "from 2 to 1024, not 1")])
def test_refusals_name_the_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def wrong_words(*stages, **channel):
    bits = random_bits(CODE, 400)
    samples = heard(CODE.encode(bits), **channel)
    if stages:
        out = run_chain(samples, "cb", permcode.detector(8, RATE, BAUD), *stages).data()
    else:
        cells = permcode.detect(samples, 8, RATE, BAUD, cells=True)
        out = [CODE.decode_soft(word).bits for word in np.hsplit(cells, 400)]
    return np.any(np.reshape(out, bits.shape) != bits, axis=1).sum()


@pytest.mark.parametrize("place, level_db", [(51, 20), (-349, 20), (150, 30), (25, 10)])
def test_soft_and_coherent_decoding_are_safe_under_a_carrier(place, level_db):
    channel = dict(esn0_db=15, carriers=[permcode.carrier(place, level_db)])
    soft = permcode.likelihoods(8), permcode.soft_decoder(CODE)
    assert wrong_words(*soft, **channel) == 0
    assert wrong_words(**channel) == 0


def test_coherent_decoding_subtracts_a_carrier_between_the_tones():
    assert wrong_words(esn0_db=15, carriers=[permcode.carrier(0, 20)]) < 8


def test_likelihoods_are_those_of_the_true_levels():
    energies = permcode.detect(heard(permutations(100), esn0_db=12), 8, RATE, BAUD)
    sink, graph = blocks.vector_sink_f(8), gr.top_block()
    graph.connect(blocks.vector_source_f(energies.T.ravel(), False, 8),
                  permcode.likelihoods(8), sink)
    graph.run()
    true = permcode.log_likelihood_ratios(energies, 1, 10 ** -1.2).T.ravel()
    assert np.linalg.norm(sink.data() - true) < 0.15 * np.linalg.norm(true)


def test_two_tones_a_slot_are_decoded_hard_after_a_late_start():
    code = permcode.make_code("swap-dual:n=31,d=7")
    bits = random_bits(code, 30)
    sent = permcode.modulate(code.encode(bits), 32, RATE, BAUD, tones_per_slot=2)
    samples = permcode.apply_channel(sent[7 * PERIOD:], permcode.channel_settings(
        sample_rate=RATE, esn0_db=16, frequency_offset=260))
    out = run_chain(samples, "cb",
                    permcode.detector(32, RATE, BAUD, track=True, max_offset=4),
                    permcode.demapper(code, "two_strongest"), permcode.resync(code),
                    permcode.decoder(code)).data()
    assert np.array_equal(np.reshape(out, (-1, code.message_bits))[-29:], bits[1:])
    with pytest.raises(ValueError, match="two tones a slot"):
        permcode.demapper(CODE, "two_strongest")


def test_blocks_are_found_where_most_columns_mislead():
    code = permcode.make_code("swap:q=2,n=31,d=7")
    bits = random_bits(code, 40)
    samples = heard(np.r_[silence(45), code.encode(bits).ravel()], 32, esn0_db=5)
    out = run_chain(samples, "cb", permcode.detector(32, RATE, BAUD),
                    permcode.likelihoods(32), permcode.resync(code, soft=True),
                    permcode.soft_decoder(code)).data()
    found_bits = np.reshape(out, (-1, code.message_bits))[-40:]
    assert np.all(found_bits == bits, axis=1).sum() > 34


@pytest.mark.parametrize("seed", range(4))
def test_words_that_sweep_do_not_lead_the_tracker_astray(seed):
    code = permcode.make_code("cyclic:M=16")
    symbols = code.encode(random_bits(code, 300)).ravel()
    samples = heard(np.r_[silence(333), symbols], 16, esn0_db=13, frequency_offset=270,
                    drift=2, clock_ppm=800, seed=seed)
    assert share_on(found(samples, 16), symbols, 333) > 0.99
