# SPDX-License-Identifier: GPL-3.0-or-later
"""`permcode.link` as a script uses it, on recordings."""

import dataclasses
import json
import logging
import re

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode import link, recordings
from gnuradio.permcode.cli import main
from link_helpers import burst, noise, random_bytes

RAW = {"sample_rate": 1600}


@pytest.fixture(autouse=True)
def nothing_prints(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    yield
    assert capfd.readouterr() == ("", "")


def payloads(*arguments, **settings):
    return [item.payload for item in link.receive(*arguments, **settings)]


def test_packets_and_files_come_in_the_order_sent():
    with link.open_sender("a.wav", baud=1000) as sender:
        sender.send_packet(bytearray(b"before"))
        sender.send_file(random_bytes(600), repair="50%")
        sender.send_packet(np.arange(3, dtype=np.uint8))
    assert str(sender).startswith("2 packets and 600 bytes in 6 frames, 2 of them")
    assert [(item.kind, item.payload) for item in link.receive("a.wav", baud=1000)] == [
        ("packet", b"before"), ("file", random_bytes(600)), ("packet", b"\0\1\2")]


def test_a_file_has_no_gaps_inside_unless_they_are_asked_for():
    def silent_samples(**settings):
        with link.open_sender("a.cf32", **RAW, **settings) as sender:
            sender.send_packet(b"before")
            sender.send_file(random_bytes(300), repair=0)
        return np.count_nonzero(np.fromfile("a.cf32", np.complex64) == 0)

    assert (silent_samples(), silent_samples(gap=1)) == (160, 2 * 1600)


def test_a_score_follows_numbered_packets_from_series_to_series():
    first, second = list(link.numbered_packets(4)), list(link.numbered_packets(3, 10))
    score, altered = link.Score(), first[2][:-1] + b"?"
    assert [(score.add(packet), score.lost)
            for packet in (first[1], b"other", altered, second[1])] == [
                (2, [1]), (None, []), (None, []), (2, [3, 4, 1])]
    assert not score.series_ended
    score.finish()
    assert (score.arrived, score.expected, score.lost) == (2, 7, [3])


@pytest.mark.parametrize("count, size", [(0, 30), (10**6 + 1, 30), (1, 9), (1, 4096)])
def test_a_series_past_its_limits_is_refused_at_once(count, size):
    with pytest.raises(ValueError, match="must be from"):
        link.numbered_packets(count, size)


def test_every_flag_of_the_two_commands_is_a_keyword():
    keywords = {field.name for field in dataclasses.fields(link.Settings)}
    for command in ("send", "in"), ("receive",):
        flags = vars(main.make_parser(command[0]).parse_args(command))
        assert flags.keys() - keywords <= {"command", "run", "input", "output", "packets",
                                           "repair", "json"}


@pytest.mark.parametrize("code", ["affine:M=8", permcode.make_code("affine:M=8")])
def test_one_dictionary_serves_both_ends(tmp_path, code):
    settings = {"code": code, "gap": 0.5, "max_offset": 2, "iq": True}
    link.send(tmp_path / "a.flac", packets=iter([b"", b"two"]), **settings)
    assert payloads(tmp_path / "a.flac", **settings) == [b"", b"two"]


def test_an_incomplete_file_is_an_event_and_never_an_item():
    link.send("a.cf32", file=random_bytes(600), repair=0, **RAW)
    np.split(np.fromfile("a.cf32", np.complex64), 4)[1].tofile("a.cf32")
    heard = link.receive("a.cf32", **RAW)
    assert list(heard) == [] and "Gave up 1 incomplete file." in heard.remarks()
    _, file = link.receive("a.cf32", **RAW).events()
    assert (file.complete, file.payload, file.missing) == (False, b"", [(0, 150),
                                                                        (300, 600)])
    assert file.pieces == [(150, random_bytes(600)[150:300])]


@pytest.mark.parametrize("error, words, keywords", [
    (ValueError, "one of packets and file", {}),
    (ValueError, "no packet", {"packets": []}),
    (TypeError, "must be bytes, not int", {"packets": b"one"}),
    (TypeError, "must be bytes, not str", {"file": "name.txt"}),
    (ValueError, "packet 2 has 5000 bytes", {"packets": [b"", bytes(5000)]}),
    (TypeError, "bawd", {"file": b"", "bawd": 50}),
    (ValueError, "above 0", {"file": b"", "baud": 0}),
    (ValueError, "finite", {"file": b"", "gap": float("nan")}),
    (ValueError, "there are robust", {"file": b"", "profile": "best"}),
    (ValueError, "only one of", {"file": b"", "audio": True}),
    (ValueError, "1.5% or 150%", {"file": b"", "repair": 1.5}),
])
def test_a_mistake_raises_and_writes_nothing(tmp_path, error, words, keywords):
    with pytest.raises(error, match=words):
        link.send("a.wav", **keywords)
    assert not list(tmp_path.iterdir())


def test_a_missing_recording_raises_at_once():
    with pytest.raises(FileNotFoundError):
        link.receive("missing.wav")


@pytest.mark.parametrize("repair, words", [("0.9", "as 90%"), ("1.5", "as 1.5%")])
def test_a_bare_repair_share_says_how_it_was_read(caplog, repair, words):
    with caplog.at_level(logging.INFO, "gnuradio.permcode"):
        link.send("a.cf32", file=b"x", repair=repair, **RAW)
    assert words in caplog.text


def test_a_duration_beyond_any_count_of_samples_means_no_end():
    link.send("a.wav", file=b"all")
    assert payloads("a.wav", duration=1e308) == [b"all"]


def test_two_stations_that_send_the_same_at_once_are_both_heard():
    both = sum(burst(b"same", center=center) for center in (-600, 600))
    (both + noise(len(both), 0.3)).tofile("a.cf32")
    assert payloads("a.cf32", sample_rate=8000, max_offset=8) == [b"same"] * 2


def write_sigmf(samples, rate, captures):
    with recordings.create_recording("a.sigmf-meta", rate) as sink:
        sink.write(samples)
    with open("a.sigmf-meta") as file:
        metadata = json.load(file)
    with open("a.sigmf-meta", "w") as file:
        json.dump({**metadata, "captures": captures}, file)


@pytest.mark.parametrize("frequency", [433.92e6, 915e6, 2.4e9])
def test_the_search_covers_two_crystals_at_the_radio_frequency(frequency):
    samples = burst(b"found", sample_rate=48000, center=-4e-6 * frequency)
    samples += noise(len(samples), 2)
    samples.tofile("a.cf32")
    assert payloads("a.cf32", sample_rate=48000) == []
    assert payloads("a.cf32", sample_rate=48000, freq=frequency) == [b"found"]
    write_sigmf(samples, 48000, [{"core:sample_start": 0, "core:frequency": frequency}])
    assert payloads("a.sigmf-meta") == [b"found"]


def test_freq_places_the_signal_in_a_recording_that_states_its_own():
    write_sigmf(burst(b"beside", center=2500), 8000,
                [{"core:sample_start": 0, "core:frequency": 7e6}])
    assert payloads("a.sigmf-meta", freq=7.0025e6) == [b"beside"]


def test_a_search_that_cannot_be_wide_enough_warns_at_the_start(caplog):
    noise(10).tofile("a.cf32")
    link.receive("a.cf32", sample_rate=48000, freq=2.4e9, baud=20)
    baud = int(re.search(r"widest search.*--baud (\d+)", caplog.text)[1])
    caplog.clear()
    link.receive("a.cf32", sample_rate=48000, freq=2.4e9, baud=baud)
    assert not caplog.text


def test_samples_that_a_recorder_lost_keep_their_time():
    frame = burst(random_bytes(100), **RAW)
    cut = len(frame) // 2
    write_sigmf(np.concatenate([frame[:cut], frame[cut + 333:], frame]), 1600, [
        {"core:sample_start": 0, "core:global_index": 0},
        {"core:sample_start": cut, "core:global_index": cut + 333},
        {"core:sample_start": 2 * cut - 333, "core:global_index": 10 ** 12}])
    heard = list(link.receive("a.sigmf-meta"))
    assert [packet.payload for packet in heard] == [random_bytes(100)] * 2
    assert heard[1].start_sample == pytest.approx(10 ** 12, abs=4)
