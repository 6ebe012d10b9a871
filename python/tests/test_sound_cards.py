# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on a simulated sound card, and on one that ALSA makes out of files."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.permcode import link
from link_helpers import burst, noise

LINES = ("--packets", "lines", "--baud", 300)


@pytest.fixture
def alsa(monkeypatch):
    """Keeps GNU Radio from trying a sound server."""
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")


def test_packets_cross_a_sound_card(cli, alsa, tmp_path):
    (Path(os.environ["HOME"]) / ".asoundrc").write_text("""
        pcm.speaker { type file; slave.pcm null; file played.raw }
        pcm.microphone { type file; slave.pcm null; file "/dev/null"; infile heard.raw }
    """)
    flags = "--packets", "lines", "--baud", 300, "--sample-rate", "8k"
    cli("send", "-", "--audio", "speaker", *flags, stdin=b"one\ntwo\n")
    # This card has no clock, so it has played any amount of silence around the bursts.
    played = np.fromfile(tmp_path / "played.raw", np.int32)
    on = np.flatnonzero(played)
    bursts = [played[run[0]:run[-1]]
              for run in np.split(on, np.flatnonzero(np.diff(on) > 100) + 1)]
    np.pad(np.concatenate(bursts), (800, 100_000)).tofile(tmp_path / "heard.raw")
    done = cli("receive", "--audio", "microphone", *flags, "--duration", 3)
    assert done.stdout == b"one\ntwo\n"


def test_a_missing_sound_card_is_a_clear_error(cli, alsa):
    assert "sound card 'none'" in cli("receive", "--audio", "none", status=2).stderr


def record(path, *sides):
    rows = np.pad(np.stack(sides, axis=1), ((800, 0), (0, 0)))
    (rows * 2 ** 30).astype(np.int32).tofile(path)


def audio(payload, sample_rate=8000):
    return burst(payload, sample_rate=sample_rate, baud=300, center=1500).real


def test_a_card_without_the_asked_rate_sends_at_the_right_baud(cli, card, tmp_path):
    done = cli("send", "-", "--audio", card(rate=44100, speed=8), *LINES,
               "--amplitude", 1, stdin=b"in tune\n")
    assert "runs at 44100" in done.stderr
    played = np.fromfile(tmp_path / "air.s32", np.int32) / 2 ** 31
    assert abs(played).max() > 0.99 and abs(np.diff(played)).max() < 0.5, "a jump"
    played.astype(np.float32).tofile(tmp_path / "air.f32")
    [packet] = link.receive(tmp_path / "air.f32", sample_rate=44100, baud=300)
    assert packet.payload == b"in tune" and abs(packet.frequency_offset) < 5


def test_a_card_without_the_asked_rate_listens_at_its_own(card, tmp_path):
    record(tmp_path / "air.s32", audio(b"in tune", 44100))
    heard = link.receive(audio=card(rate=44100, speed=8), baud=300, duration=3)
    assert [packet.payload for packet in heard] == [b"in tune"]


def test_a_card_that_is_too_slow_is_refused(card):
    with pytest.raises(ValueError, match="its 48000 are too few"):
        link.send(packets=[b""], audio=card(), profile="powerline")


@pytest.mark.parametrize("right, track, payloads", [
    (-audio(b"left"), None, [b"left"]), (audio(b"rght"), None, [b"left", b"rght"]),
    (audio(b"rght"), "right", [b"rght"]), (audio(b"rght"), 1, [b"left"]),
], ids=["inverted", "both", "right", "first"])
def test_the_sides_of_a_stereo_card_are_heard_apart(card, tmp_path, right, track,
                                                    payloads):
    record(tmp_path / "air.s32", audio(b"left"), right)
    heard = link.receive(audio=card(rate=8000, channels=2, speed=8), baud=300,
                         track=track, duration=2)
    assert sorted(packet.payload for packet in heard) == payloads


def test_a_mono_card_has_no_right_side(card):
    with pytest.raises(ValueError, match="no track 2"):
        link.receive(audio=card(), track="right")


def test_a_listener_that_started_early_names_the_senders_wrong_rate(card, tmp_path):
    slow = audio(b"flat", 8000 * 48000 / 44100)
    sound = np.concatenate([np.zeros(120_000), slow, np.zeros(2000), slow])
    record(tmp_path / "air.s32", sound + noise(len(sound), 0.05).real)
    heard = link.receive(audio=card(rate=8000, speed=100), baud=300, duration=18)
    assert list(heard) == []
    assert "48000 a second were played at 44100" in heard.remarks()[-1]


@pytest.mark.parametrize("command", ["send - --packets lines", "receive --duration 99"])
def test_an_unplugged_card_ends_the_command(cli, card, command):
    done = cli(*command.split(), "--audio", card(fault="unplugged", healthy_for=9000),
               stdin=b"one\n", status=2)
    assert "the sound card 'card' failed" in done.stderr


def test_a_card_whose_driver_hangs_is_left_behind(card):
    program = f"""
from gnuradio.permcode import link
from gnuradio.permcode.link._devices import device, flowgraph
device.LONGEST_STALL = flowgraph.STOP_WAIT = 0.3
list(link.receive(audio={card(fault="silent")!r}, duration=9))"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 1 and "has moved no samples" in done.stderr
