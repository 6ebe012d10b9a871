# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel that the user wrote as a Python function."""

import dataclasses
import functools
from typing import Any, Callable, Union

import numpy as np

from .. import permcode_python as core
from ._channels import INPUTS

Function = Callable[[core.code, np.ndarray, float, np.random.Generator], Any]
Heard = Union[np.ndarray, tuple[np.ndarray, list[int]]]  # cells, or symbols and lengths


@dataclasses.dataclass(frozen=True)
class FunctionChannel:
    function: Function

    @property
    def name(self) -> str:
        named = getattr(self.function, "func", self.function)
        name = getattr(named, "__name__", type(named).__name__).strip("<>")
        keywords = getattr(self.function, "keywords", {})
        return name + "".join(f",{key}={value}" for key, value in keywords.items()
                              if isinstance(value, (int, float)))

    @property
    def spec(self) -> str:
        return f"function:{self.name}"

    def check_axes(self, axes: set[str]) -> None:
        if len(axes) != 1:
            raise ValueError(f"the channel {self.name} needs one of ebn0, esn0, "
                             "probability and level")

    def inputs(self, code: core.code, value: float) -> tuple[str, ...]:
        """What it can give a decoder, the default first, as a trial call shows."""
        sent = code.encode(np.zeros((2, code.message_bits), np.uint8)).reshape(2, -1)
        heard = self._call(code, value, sent, 0)
        if isinstance(heard, tuple):
            return INPUTS["symbol"]
        return ("coherent",) * np.iscomplexobj(heard) + INPUTS["matrix"]

    def trial(self, code: core.code, value: float, kind: core._decisions) -> core._trial:
        call: Any = functools.partial(self._call, code, value)
        return core._function_trial(code, call, kind)

    def _call(self, code: core.code, value: float, sent: np.ndarray, seed: int) -> Heard:
        blocks = len(sent)
        try:
            heard = self.function(code, sent, value, np.random.default_rng(seed))
        except Exception as error:
            raise ValueError(
                f"the channel {self.name}(code, symbols, value, rng) raised "
                f"{type(error).__name__}: {error}") from error

        is_ragged = isinstance(heard, (list, tuple)) and len(heard) == blocks and all(
            np.ndim(block) == 1 for block in heard)
        array = np.concatenate(heard) if is_ragged else np.asarray(heard)
        if array.dtype.kind in "biufc":
            if array.shape == (blocks, code.alphabet_size, code.length):
                return array
            if (is_ragged or array.ndim == 2 and len(array) == blocks) and \
                    not np.iscomplexobj(array) and not (array % 1 > 0).any():
                return array.ravel(), list(map(len, heard))
        given = "None" if heard is None else f"{array.dtype} of the shape {array.shape}"
        raise ValueError(
            f"the channel {self.name} returned {given}; for {blocks} blocks it must "
            f"return as many rows of whole symbols, or cells[block, tone, slot] of the "
            f"shape {(blocks, code.alphabet_size, code.length)}")
