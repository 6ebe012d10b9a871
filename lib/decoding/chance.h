// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

/*!
 * Whether noise alone could well have made some block of `code` fit `matrix` as closely
 * as that of `bits` does, which has `overruled` > 0 slots with a stronger tone.
 *
 * Of 2^k blocks, chance gives the best about k bits of evidence, so a block has to show
 * more. Cells may have any scale and offset.
 */
bool fits_by_chance(const code& code,
                    soft_matrix matrix,
                    span<const bit> bits,
                    int overruled);

} // namespace gr::permcode
