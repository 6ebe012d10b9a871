# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios and sound cards, in a flowgraph that ends when one of them fails.

`flowgraph` opens a `device`, which is a `sound_card` or a `radio`, and `burst_output`
sends through one. They load GNU Radio's blocks, so they are imported only when needed.
"""
