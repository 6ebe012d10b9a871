// SPDX-License-Identifier: GPL-3.0-or-later
// Each row names a function `void NAME(py::module&)`. A type is bound before its users.

// Codes
BINDER(bind_code)
BINDER(bind_python_code)

// Permutations and the Ulam metric
BINDER(bind_toolbox)

// Maps and outer codes
BINDER(bind_digit_map)
BINDER(bind_matrix)

// Signals
BINDER(bind_signals)

// Channels
BINDER(bind_waveform_channel)

// The link
BINDER(bind_link)
BINDER(bind_link_blocks)
BINDER(bind_files)

// The stages as blocks
BINDER(bind_stage_blocks)

// Resynchronisation
BINDER(bind_slips)

// Sweeps
BINDER(bind_sweep)
BINDER(bind_analysis)
