# SPDX-License-Identifier: GPL-3.0-or-later
"""Absurd arguments are refused, and the largest allowed ones work, in little memory.

Each check runs in a process of its own, so that a crash or a hang fails only that test.
"""

import itertools
import math
import multiprocessing
import re
import resource
from pathlib import Path

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode.permcode_python import _example_specs

pytestmark = pytest.mark.timeout(120)

ROOT = Path(__file__).resolve().parents[2]
MEMORY_CAP = 512 << 20  # above what the imports have mapped
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["pytest", "gnuradio.permcode"])


def run_capped(check, arguments):
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + MEMORY_CAP
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    check(*arguments)


def passes_capped(check, *arguments):
    """If it fails, the reason is in the captured stderr."""
    process = PROCESSES.Process(target=run_capped, args=(check, arguments))
    process.start()
    try:
        process.join()
    finally:
        process.kill()
    return process.exitcode == 0


def refusal(call, *arguments, **keywords):
    """The words of the call's ValueError, or None if it went through."""
    try:
        call(*arguments, **keywords)
    except ValueError as error:
        return str(error)
    return None


def test_the_cap_stops_a_check_that_needs_too_much():
    assert passes_capped(bytearray, MEMORY_CAP // 64)
    assert not passes_capped(bytearray, MEMORY_CAP * 2)


# Codes

# The largest members of each family, each with a change that takes it past the limit.
LARGEST = {
    "uncoded:M=1024": "M=1025",
    "cyclic:M=1024": "M=1025",
    "affine:M=1024": "M=1031",
    "projective:M=1022": "M=1025",
    "mathieu:M=12": "M=24",
    "even:M=1024": "M=1025",
    "partition:M=9,K=63": "K=64",
    "partition:M=7,K=2339": "K=2340",
    "partition-sync:M=8,K=511": "K=512",
    "partition-sync:M=9,K=1": "M=10",
    "comma-free:l1=13,l2=3": "l1=14",
    "comma-free:l1=8,l2=8": "l2=9",
    "swap:q=2,n=1023,d=511": "n=1024",
    "swap:q=16,n=255,d=129": "n=256",
    "swap:q=256,n=127,d=1": "q=512",
    "swap-dual:n=1023,d=255": "n=1024",
    "shift:q=2,n=1023,d=511": "n=1024",
    "shift:q=3,n=511,d=101": "n=512",
    "shift:q=13,n=253,d=51": "n=254",
    "shift:q=256,n=97,d=1": "q=257",
    "trellis:M=8,k=3,K=7,bits=6138": "bits=6141",
    "trellis:M=3,K=7,bits=5455": "K=8",
    "levenshtein:M=1024": "M=1025",
    "right-translocation:M=1024": "M=1025",
    "translocation:M=1024": "M=1025",
    "ulam-interleaved:M=1020,t=7": "M=1035",
    "ulam-recursive:M=1024,t=100": "M=1025",
    "ulam-partial:n=512,m=256,d=31": "n=1024",
    "ulam-hadamard:k=16,s=2,M=1024": "M=1025",
    "rs:M=1024,n=1023,k=511": "n=1024",
    "convolutional:M=16,k=3,K=7,bits=49146": "bits=49149",
    "kendall:M=512,t=64": "M=513",
    "concatenated:outer=ldpc,n=1024,k=900,inner=even:M=8": "n=1025",
}


def changed(spec, entry):
    key = entry.partition("=")[0]
    return re.sub(rf"(?<=[:,]){key}=[^,]*", entry, spec)


def carries_a_block(spec):
    code = permcode.make_code(spec)
    bits = np.random.default_rng(1).integers(0, 2, code.message_bits)
    symbols = code.encode(bits)
    assert np.array_equal(code.decode(symbols).bits, bits)
    matrix = permcode.impair_matrix(code, symbols)
    assert np.array_equal(code.decode_soft(matrix).bits, bits)


def check_largest(spec, step):
    carries_a_block(spec)
    assert refusal(permcode.make_code, changed(spec, step))


@pytest.mark.parametrize("spec, step", LARGEST.items())
def test_the_largest_codes_work_and_the_next_are_refused(spec, step):
    assert passes_capped(check_largest, spec, step)


def test_every_family_has_a_largest_code():
    tested = {spec.partition(":")[0] for spec in LARGEST} | {"table"}
    assert tested == {family.name for family in permcode.families()}


def check_absurd_specs():
    values = ["-1", "", "nan", "2.5", "1e3", 20000, 2**31 - 1, 2**32 + 4, 10**99]
    for spec in _example_specs():
        keys = re.findall(r"(\w+)=\d+\b(?!/)", spec)
        for key, value in itertools.product(keys, values):
            absurd = changed(spec, f"{key}={value}")
            assert f"{key} must be" in (refusal(permcode.make_code, absurd) or ""), absurd
    assert "8192" in refusal(permcode.make_code, "cyclic:M=5" + " " * 10**7)


def test_absurd_values_in_specs_are_refused_by_key():
    assert passes_capped(check_absurd_specs)


def check_codebooks(folder):
    path, spec = folder / "words", f"table:file={folder / 'words'}"

    def write(length, count):
        words = itertools.islice(itertools.permutations(map(str, range(length))), count)
        path.write_text("\n".join(map(" ".join, words)))

    for largest, beyond, limit in [((9, 1 << 17), (9, 1 + (1 << 17)), "131072"),
                                   ((1024, 4096), (1024, 4097), "4194304"),
                                   ((1024, 2), (1025, 2), "1024")]:
        write(*largest)
        carries_a_block(spec)
        write(*beyond)
        assert limit in refusal(permcode.make_code, spec)
    assert "limit" in refusal(permcode.make_code, "table:file=/dev/zero")


def test_the_largest_codebooks_work_and_the_next_are_refused(tmp_path):
    assert passes_capped(check_codebooks, tmp_path)


# Constructors and functions, found by their signatures

def ordinary_arguments():
    """A harmless value for each name that some signature requires."""
    code = permcode.make_code("projective:M=8")
    word = code.encode([0] * code.message_bits)
    return {
        "code": code, "settings": permcode.channel_settings(), "word": word,
        "symbols": word, "stream": word, "charges": word, "matrix": np.eye(8),
        "energies": np.eye(8), "samples": np.ones(800), "tones": 8, "alphabet_size": 8,
        "sample_rate": 8000, "baud": 100, "length": 8, "distance": 3, "rank": 0,
        "source": 0, "target": 1, "q": 2, "n": 4, "l1": 3, "l2": 4, "exponent": 0.5,
        "relative_distance": 0.1, "frequency": 1000, "level_db": 0, "depth_db": 10,
        "width": 100, "delay": 0,
        "words": np.eye(8),
    }


ABSURD = {"int": [-2**31, 2**31 - 1],
          "float": [math.nan, math.inf, -math.inf, 1e300, -1e300],
          "List[int]": [[-2**31], [2**31 - 1]],
          "code": [None], "channel_settings": [None]}
# These are checked when they become part of channel_settings.
LIST_OF = {"carrier": "carriers", "noise_band": "noise_bands", "tone_fade": "tone_fades",
           "signal_path": "paths"}
# Where a finite number means something, however large it is.
UNBOUNDED = {"recursive_rate.alpha", "recursive_rate.layers", "flash_channel.spread",
             "log_likelihood_ratios.signal", "log_likelihood_ratios.noise"}


def parameters_of(target):
    """(name, type, whether it is required), from the signature that pybind11 writes."""
    doc = (target.__init__ if isinstance(target, type) else target).__doc__ or ""
    found = re.findall(r"(\w+): ([\w.\[\]]+)( =)?", doc.partition(" -> ")[0])
    return [(name, re.sub(r"gnuradio[\w.]*\.", "", kind), not default)
            for name, kind, default in found if name not in ("self", "seed")]


def absurd_values(kind):
    optional = re.fullmatch(r"Optional\[(int|float)\]", kind)
    return ABSURD.get(optional[1] if optional else kind, [])


def with_sizes():
    """The public names that take a number, a code or settings. Enums do not count."""
    return [name for name, target in vars(permcode).items()
            if name[0] != "_" and getattr(target, "__module__", "").endswith("_python")
            and not hasattr(target, "__members__")
            and any(absurd_values(kind) for _, kind, _ in parameters_of(target))]


def check_absurd_arguments(name):
    def call(**arguments):
        made = getattr(permcode, name)(**arguments)
        if name in LIST_OF:
            permcode.channel_settings(**{LIST_OF[name]: [made]})

    parameters = parameters_of(getattr(permcode, name))
    known = ordinary_arguments()
    ordinary = {key: known[key] for key, _, required in parameters if required}
    call(**ordinary)
    accepted = []
    for key, kind, _ in parameters:
        for value in absurd_values(kind):
            if value is None:
                with pytest.raises((TypeError, ValueError)):
                    call(**{**ordinary, key: value})
            elif not refusal(call, **{**ordinary, key: value}):
                if f"{name}.{key}" not in UNBOUNDED or not 0 < value < math.inf:
                    accepted.append(f"{key}={value}")
    assert not accepted, f"{name} accepted {accepted}"


@pytest.mark.parametrize("name", with_sizes())
def test_absurd_arguments_are_refused(name):
    assert passes_capped(check_absurd_arguments, name)


def test_the_search_for_signatures_finds_functions_and_blocks():
    assert {"modulate", "unrank", "receiver", "recursive_rate"} <= set(with_sizes())


def check_absurd_settings():
    usual = permcode.channel_settings(mains_db=0)
    numbers = [name for name in dir(usual) if name[0] != "_" and name != "seed"
               and type(getattr(usual, name)) in (int, float, type(None))]
    assert {"baud", "esn0_db", "longest_gap"} <= set(numbers)
    for name, value in itertools.product(numbers, ABSURD["float"]):
        assert refusal(usual.replace, **{name: value}), (name, value)
    assert "256" in refusal(usual.replace, carriers=[permcode.carrier(0, 0)] * 257)
    assert usual.carriers == [] and usual.baud == permcode.channel_settings().baud


def test_absurd_channel_settings_are_refused():
    assert passes_capped(check_absurd_settings)


# Sizes that a signature does not show: (a call, a size that works, one that is refused).
# The first size is the limit, unless work at the limit takes many seconds.

def sending(size):
    return permcode.frame_transmitter().symbols(bytes(size))


def channel(**settings):
    return permcode.channel_simulator(permcode.channel_settings(**settings))


def receiving(**settings):
    receiver = permcode.frame_receiver(**settings)
    return receiver.push(np.zeros(1000)), receiver.finish()


def identities(length):
    return np.arange(length), np.arange(length)


def pattern(**settings):
    return permcode.pattern_source(permcode.make_code("projective:M=8"), **settings)


def concatenated(outer, inner):
    return permcode.make_code(f"concatenated:outer={outer},inner={inner}")


def nested_spec(depth):
    outer = "concatenated:outer=rs,n=3,k=2,inner="
    return permcode.load_code(outer * depth + "cyclic:M=4")


def kiss_after_text(size):
    from gnuradio.permcode.cli.packets import read_packets
    return list(read_packets(iter([b"x" * size, b"\xc0\0one\xc0"]), "kiss", 4095))


SIZES = {
    "packet": (sending, 4095, 4096),
    "tones": (lambda n: permcode.detect(np.ones(2048), n, 2048, 1), 1024, 1025),
    "mapper symbol": (lambda n: permcode.mapper(1024, n, 1), 1 << 24, 1 + (1 << 24)),
    "detector symbol": (lambda n: permcode.detector(1024, n, 1), 1 << 24, 1 + (1 << 24)),
    "tracked symbol": (lambda n: permcode.detector(1024, n, 1, track=True), 1 << 17,
                       1 + (1 << 17)),
    "blanker symbol": (lambda n: permcode.impulse_blanker(n, 1), 65536, 65537),
    "excisor symbol": (lambda n: permcode.carrier_excisor(n, 1), 16384, 16385),
    "weigher": (permcode.noise_weigher, 1024, 1025),
    "receiver symbol": (lambda n: receiving(sample_rate=n, baud=1), 10**6, 1 << 25),
    "search": (lambda n: receiving(sample_rate=48000, max_offset=n), 128, 129),
    "delay": (lambda n: channel(sample_rate=1, baud=1, delay=n), 1 << 24,
              1 + (1 << 24)),
    "carriers": (lambda n: channel(carriers=[permcode.carrier(0, 0)] * n), 256, 257),
    "swap map": (lambda n: permcode.swap_map(2, n).bcjr(np.eye(n + 1)), 1023, 1024),
    "shift map": (lambda q: permcode.shift_map(q, 97), 256, 257),
    "rank": (lambda n: permcode.rank(np.arange(n)[::-1]), 16384, 16385),
    "unrank": (lambda n: permcode.unrank(1, n), 16384, 16385),
    "bounds": (lambda n: permcode.size_bounds(n, 9), 16384, 16385),
    "charges": (lambda n: permcode.from_charges(np.arange(n)), 16384, 16385),
    "equal pairs": (lambda n: permcode.levenshtein_distance([0] * n, [0] * n),
                    100, 10001),
    "right translocations": (
        lambda n: permcode.right_translocation_distance(*identities(n)), 2048, 2049),
    "compared words": (lambda n: permcode.minimum_distance(itertools.repeat([0, 1], n)),
                       1000, 1 << 60),
    "listed words": (permcode.levenshtein_words, 10, 11),
    "lookahead": (lambda n: permcode.resync(permcode.make_code("cyclic:M=1024"),
                                            soft=True, lookahead=n), 64, 65),
    "blind search": (lambda n: permcode.detector(8, 48000, 100, track=True, max_offset=n),
                     128, 129),
    "likelihoods": (permcode.likelihoods, 1024, 1025),
    "lead-in": (lambda n: permcode.transmitter(lead_in=n), 60, 60.5),
    "lead-in slots": (lambda n: permcode.transmitter(16 << 20, 1 << 20, lead_in=n),
                      4, 4.1),
    "pattern levels": (lambda n: pattern(blocks=200, levels=n), 64, 65),
    "pattern step": (lambda n: pattern(step_db=n), 60, 61),
    "pattern blocks": (lambda n: pattern(blocks=n, levels=2), 1 << 19, 1 + (1 << 19)),
    "swaps": (lambda n: permcode.make_code(f"kendall:M=512,t={n}"), 64, 65),
    "generator": (lambda n: permcode.make_code(f"swap:q={n},n=3,generator={n - 1}/1"),
                  2, 32),
    "outer bits": (lambda n: concatenated(f"rs,n=4,k=2,bits={n}", "even:M=8"), 12, 13),
    "outer length": (lambda n: concatenated(f"ldpc,n={n},k=4000", "uncoded:M=4"),
                     8192, 8193),
    "outer checks": (lambda n: concatenated(f"ldpc,n=320,k={n}", "uncoded:M=4"),
                     310, 311),
    "nested spec": (nested_spec, 1, 5000),
    "KISS preamble": (kiss_after_text, 1 << 16, 1 + (1 << 16)),
    "queue": (lambda n: permcode.transmitter(queue_length=n), 1 << 20, 1 + (1 << 20)),
}


def check_size(name):
    call, allowed, beyond = SIZES[name]
    call(allowed)
    assert re.search(r"\d", refusal(call, beyond) or "")


@pytest.mark.parametrize("name", SIZES)
def test_sizes_work_up_to_their_limit_and_are_refused_beyond(name):
    assert passes_capped(check_size, name)


def check_absurd_sweeps():
    from gnuradio.permcode import sweeps
    for absurd in [{"ebn0": range(10**12)}, {"codes": itertools.repeat("cyclic:M=5")},
                   {"ebn0": math.nan}, {"ebn0": 1e300}, {"errors": 10**15 + 1},
                   {"max_blocks": -1}, {"jobs": 10**6}, {"time_limit": math.nan}]:
        assert refusal(sweeps.run, **{"codes": "cyclic:M=5", "ebn0": 3, **absurd}), absurd


def test_absurd_sweeps_are_refused():
    assert passes_capped(check_absurd_sweeps)


def entered(make, *arguments):
    with make(*arguments):
        pass


def check_absurd_recordings(folder):
    from gnuradio.permcode import recordings
    for name, rate in itertools.product(["a.wav", "a.flac", "a.ogg", "a.sigmf-meta"],
                                        [0, -1, math.nan, math.inf, 1.1e12]):
        assert refusal(entered, recordings.create_recording, folder / name, rate), rate
    (folder / "a.sigmf-data").touch()
    for metadata in ["[" * 10**5, "[" + "[]," * (1 << 20) + "[]]", " " * (33 << 20)]:
        path = folder / "a.sigmf-meta"
        path.write_text(metadata)
        assert "limit" in refusal(entered, recordings.open_recording, path)


def test_absurd_recordings_are_refused(tmp_path):
    assert passes_capped(check_absurd_recordings, tmp_path)


def check_unbounded_read():
    transmitter = permcode.frame_transmitter(sample_rate=800_000)
    length = transmitter.start(b"hello")
    assert np.array_equal(transmitter.read(1 << 60), transmitter.modulate(b"hello"))
    assert length > 1 << 20 and transmitter.read(1 << 60).size == 0


def test_reading_a_burst_takes_only_the_memory_that_it_fills():
    assert passes_capped(check_unbounded_read)


def test_the_manual_states_every_limit_in_the_header():
    header = (ROOT / "include/gnuradio/permcode/limits.h").read_text()
    page = (ROOT / "docs/limits.md").read_text()
    stated = dict((name, int(value.replace(",", ""))) for value, name in
                  re.findall(r"\| ([\d,]+)[^|]*\|[^|]*\| `(\w+)` \|$", page, re.M))
    constants = re.findall(r"(\w+) = (\d+)(?: << (\d+))?;", header.replace("'", ""))
    assert len(constants) == header.count("constexpr")
    assert stated == {name: int(base) << int(shift or 0)
                      for name, base, shift in constants}


def test_the_manual_states_the_limits_of_the_tnc():
    """test_tnc.py and test_keying.py show them at work."""
    from gnuradio.permcode.link import Settings, _keying
    from gnuradio.permcode.link._tnc import server, transmitter
    page = (ROOT / "docs/limits.md").read_text()
    section = page.partition("**TNC and keying**")[2].partition("**")[0]
    assert re.findall(r"^\| [^|]+\| ([\d,]+)", section, re.M) == [
        f"{value:,.0f}" for value in (
            server.MAX_CLIENTS, server.QUEUED_PACKETS,
            server.UNREAD_BYTES, server.ORPHANED_PACKETS, transmitter.BATCH,
            Settings.max_key_time, _keying.REPLY_WAIT)]
