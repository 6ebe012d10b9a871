// SPDX-License-Identifier: GPL-3.0-or-later
// Every decoder of every family gives a well-formed result for any damage.
#include "codes/family_table.h"
#include "target.h"

#include <algorithm>
#include <cmath>

namespace gr::permcode {
namespace {

std::vector<code::sptr> every_decoder()
{
    constexpr int most_cells = 5000; // larger codes only slow the search
    std::vector<code::sptr> codes;
    for (const family& row : family_table()) {
        for (const std::string& spec : row.examples) {
            if (row.name == "table" || spec.find("decoder=") != std::string::npos)
                continue;
            const auto plain = make_code(spec);
            if (plain->length() * plain->alphabet_size() > most_cells)
                continue;
            codes.push_back(plain);
            for (std::size_t other = 1; other < row.decoders.size(); ++other) {
                try {
                    codes.push_back(make_code(spec + ",decoder=" + row.decoders[other]));
                } catch (const std::invalid_argument&) { // not offered at this size
                }
            }
        }
    }
    return codes;
}

void damage(std::vector<symbol>& symbols, int tones, FuzzedDataProvider& input)
{
    const auto place = [&] {
        return symbols.begin() + input.ConsumeIntegralInRange(0, int(symbols.size()) - 1);
    };
    for (int edits = input.ConsumeIntegralInRange(0, 40); edits > 0 && !symbols.empty();
         --edits) {
        const auto tone = symbol(input.ConsumeIntegralInRange(-2, tones));
        switch (input.ConsumeIntegralInRange(0, 3)) {
        case 0:
            *place() = tone;
            break;
        case 1:
            std::iter_swap(place(), place());
            break;
        case 2:
            symbols.insert(place(), tone);
            break;
        default:
            symbols.erase(place());
        }
    }
}

std::vector<float>
some_cells(const code& code, span<const symbol> symbols, FuzzedDataProvider& input)
{
    const int tones = code.alphabet_size();
    std::vector<float> cells(std::size_t(tones) * code.length());
    for (std::size_t i = 0;
         i < std::min<std::size_t>(symbols.size(), code.block_symbols()); ++i)
        if (symbols[i] >= 0 && symbols[i] < tones)
            cells[i / code.tones_per_slot() * tones + symbols[i]] = 1;
    while (input.remaining_bytes() > sizeof(float))
        input.ConsumeData(
            &cells[input.ConsumeIntegralInRange<std::size_t>(0, cells.size() - 1)],
            sizeof(float));
    return cells;
}

void check(const decode_result& result)
{
    expect(result.corrected >= 0 && result.reliability >= 0,
           "counts are not negative or NaN");
    for (const bit value : result.bits)
        expect(value <= (result.ok ? 1 : 0), "bits are bits, and 0 after a failure");
}

} // namespace

void try_input(FuzzedDataProvider& input)
{
    static const auto codes = every_decoder();
    const code& code =
        *codes[input.ConsumeIntegralInRange<std::size_t>(0, codes.size() - 1)];
    auto symbols = code.encode(some_message(code, input));
    damage(symbols, code.alphabet_size(), input);
    check(code.decode(symbols));

    const int way = input.ConsumeIntegralInRange(0, 3);
    const auto cells = some_cells(code, symbols, input);
    const soft_matrix matrix = { cells.data(), code.alphabet_size(), code.length() };
    if (way == 1)
        check(code.decode_soft(matrix));
    if (way == 2) {
        const std::vector<sample> phased(cells.begin(), cells.end());
        check(code.decode_soft(
            complex_matrix{ phased.data(), matrix.tones, matrix.slots }));
    }
    if (way == 3 && code.has_bit_likelihoods()) {
        std::vector<float> likelihoods(code.message_bits());
        code.bit_likelihoods(matrix, likelihoods);
        for (const float likelihood : likelihoods)
            expect(!std::isnan(likelihood), "likelihoods are numbers");
    }
}

} // namespace gr::permcode
