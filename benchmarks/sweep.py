# SPDX-License-Identifier: GPL-3.0-or-later
"""A soft-decision sweep at tone-energy level, beside vectorised NumPy."""

import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads spin, and would count as work

import numpy as np  # noqa: E402
from gnuradio import permcode  # noqa: E402
from gnuradio.permcode import sweeps  # noqa: E402
from support.compare import Rates, check, race, report  # noqa: E402

CODE = permcode.make_code("projective:M=8")
EBN0_DB = 4.0
BLOCKS = 400_000
BATCH = 1000  # stays in the cache
TABLE_STEPS = 256  # per unit of magnitude


def ours(blocks: int, jobs: int) -> sweeps.Row:
    return sweeps.run(CODE, ebn0=EBN0_DB, decoders="soft", errors=blocks,
                      max_blocks=blocks, jobs=jobs)[0]


class NumpySweep:
    """Single precision throughout, energies drawn directly, ln I0 from a table, all
    words scored by one matrix product, and no large array allocated in the loop."""

    def __init__(self) -> None:
        tones, bits = CODE.alphabet_size, CODE.message_bits
        messages = np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1
        self.weights = messages.sum(axis=1)
        self.cells = CODE.encode(messages) + tones * np.arange(CODE.length)
        self.words = np.zeros((tones * CODE.length, 1 << bits), np.float32)
        self.words[self.cells, np.arange(1 << bits)[:, None]] = 1
        self.amplitude = np.float32(np.sqrt(10 ** (EBN0_DB / 10) * bits / CODE.length))
        magnitudes = (np.arange(16 * TABLE_STEPS) + 0.5) / TABLE_STEPS
        self.table = np.log(np.i0(2 * self.amplitude * magnitudes)).astype(np.float32)
        self.block_errors = self.bit_errors = 0

    def run(self) -> None:
        random = np.random.Generator(np.random.SFC64(1))
        starts = np.arange(BATCH)[:, None] * len(self.words)
        energies = np.empty(BATCH * len(self.words), np.float32)
        ratios, steps = np.empty_like(energies), np.empty(energies.shape, np.intp)
        scores = np.empty((BATCH, len(self.cells)), np.float32)
        self.block_errors = self.bit_errors = 0
        for _ in range(BLOCKS // BATCH):
            sent = random.integers(len(self.cells), size=BATCH)
            random.standard_exponential(dtype=np.float32, out=energies)
            noise = random.standard_normal((2, BATCH, CODE.length), np.float32)
            noise *= np.float32(0.5 ** 0.5)
            energies[starts + self.cells[sent]] = (
                (noise[0] + self.amplitude) ** 2 + noise[1] ** 2)
            np.sqrt(energies, out=energies)
            energies *= TABLE_STEPS
            steps[:] = energies
            self.table.take(steps, out=ratios, mode="clip")
            np.matmul(ratios.reshape(BATCH, -1), self.words, out=scores)
            wrong = scores.argmax(axis=1) ^ sent
            self.block_errors += np.count_nonzero(wrong)
            self.bit_errors += self.weights[wrong].sum()


def wall_rate(jobs: int) -> float:
    blocks = 20 * BLOCKS
    start = time.perf_counter()
    ours(blocks, jobs)
    return blocks / 1e6 / (time.perf_counter() - start)


def main() -> None:
    peer = NumpySweep()
    rates = race(BLOCKS / 1e6, lambda: ours(BLOCKS, 1), peer.run)
    errors = ours(BLOCKS, 1).block_errors
    check(abs(errors - peer.block_errors) < 4 * np.sqrt(2 * errors),
          f"{errors} block errors, but NumPy has {peer.block_errors}")
    report(f"{CODE.spec} soft, one core", "NumPy", "Mblocks/s", rates)

    one, two = np.max([(wall_rate(1), wall_rate(2)) for _ in range(3)], axis=0)
    report(f"{CODE.spec} soft, two cores, wall time", "one core", "Mblocks/s",
           Rates(two, one))


main()
