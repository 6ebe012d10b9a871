// SPDX-License-Identifier: GPL-3.0-or-later
// Any file is either refused, or gives two or more whole words.
#include "codes/table/table_words.h"
#include "target.h"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace gr::permcode {
namespace {

const std::array<std::string, 8> seeds = {
    "",
    "Four words\n1234\n2143\n3 4 1 2\n4,3,2,1 # the last\n",
    ",0,1,2\n0,1,2,3\n1,2,3,1\n",
    "0,1,2\n0,1,2\n1,2,0\n",
    R"({"name": "a\"[", "words": [[0, 0, 1], [1, 0, 0]], "M": 2})",
    "C = [1 2 ...\n 3; 2 3 1];",
    R"(\begin{array}{cc} 1 & \mathbf{2} \\[2pt] \hline 2 & 1 \end{array})",
    R"(\{1234, 2143\})",
};

//! A codebook with some of its text replaced, which raw bytes would take long to find.
std::string some_file(FuzzedDataProvider& input)
{
    std::string text = seeds[input.ConsumeIntegralInRange<int>(0, seeds.size() - 1)];
    while (input.remaining_bytes() > 0) {
        const auto place = input.ConsumeIntegralInRange<std::size_t>(0, text.size());
        const auto removed = input.ConsumeIntegralInRange<std::size_t>(0, 3);
        text.replace(place, removed, input.ConsumeRandomLengthString());
    }
    return text;
}

} // namespace

void try_input(FuzzedDataProvider& input)
{
    table_words words;
    try {
        words = checked_words(parse_codebook(some_file(input)), 0);
    } catch (const std::invalid_argument&) {
        return;
    }
    const std::size_t length = words.length;
    expect(words.symbols.size() >= 2 * length && words.symbols.size() % length == 0,
           "a codebook has two or more whole words");
    expect(std::all_of(words.symbols.begin(), words.symbols.end(),
                       [&](symbol value) { return value >= 0 && value < words.tones; }),
           "symbols are tones");
}

} // namespace gr::permcode
