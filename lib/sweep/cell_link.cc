// SPDX-License-Identifier: GPL-3.0-or-later
#include "sweep/cell_link.h"

#include "support/require.h"

#include <algorithm>

namespace gr::permcode {

cell_link::cell_link(const code::sptr& code,
                     int chunk_slots,
                     demap_rule rule,
                     bool clear_stuck)
    : simulated_link(code, code->length(), chunk_slots),
      d_reader(*code, rule, clear_stuck), d_decided(sent_symbols().size())
{
}

int cell_link::cached_slots(const code& code) { return (1 << 13) / code.alphabet_size(); }

double cell_link::slot_energy(double bit_energy_db) const
{
    require(std::abs(bit_energy_db) <= 100, "Eb/N0 must be from -100 to 100 dB, not ",
            bit_energy_db);
    const auto symbols = tested().encode(std::vector<bit>(tested().message_bits()));
    const auto silent = std::count(symbols.begin(), symbols.end(), erasure);
    const double full_slots =
        tested().length() - double(silent) / tested().tones_per_slot();
    return std::pow(10, bit_energy_db / 10) * tested().message_bits() / full_slots;
}

void cell_link::decode_hard(span<const float> cells)
{
    d_reader.read({ cells.data(), tested().alphabet_size(), slots() }, 0,
                  default_threshold, d_decided.data());
    const std::size_t size = tested().block_symbols();
    for (int block = 0; block < chunk_blocks(); ++block)
        deliver(block,
                tested().decode({ &d_decided[block * size], size }, decoded_bits(block)));
}

} // namespace gr::permcode
