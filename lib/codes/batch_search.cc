// SPDX-License-Identifier: GPL-3.0-or-later
// With a block in each lane, a word's score is a sum of plain loads, and the best word
// needs no search across lanes.
#include "codes/batch_search.h"

#include <boost/align/aligned_allocator.hpp>

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/batch_search.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, 16>;

constexpr int vectors = 4; // that share the look-up of a word's symbols

//! Lays `blocks` blocks side by side in rows of `width`. Gathers are slower.
HWY_INLINE void
transpose(const float* cells, int size, int blocks, int width, float* rows)
{
    for (int block = 0; block < blocks; ++block, cells += size)
#pragma GCC unroll 8
        for (std::ptrdiff_t cell = 0; cell < size; ++cell)
            rows[cell * width + block] = cells[cell];
}

HWY_INLINE void search_rows(const codebook& book, const float* rows, float* winners)
{
    const floats d;
    const int lanes = int(hn::Lanes(d));
    const std::ptrdiff_t width = std::ptrdiff_t(vectors) * lanes;
    const auto lowest = hn::Set(d, std::numeric_limits<float>::lowest());
    auto best0 = lowest, best1 = lowest, best2 = lowest, best3 = lowest;
    auto word0 = hn::Zero(d), word1 = word0, word2 = word0, word3 = word0;
    auto number = hn::Zero(d);
    const symbol* tones = book.words().data();
    for (int word = 0; word < book.size(); ++word, tones += book.length()) {
        const float* column = rows;
        const float* row = column + tones[0] * width;
        auto sum0 = hn::Load(d, row), sum1 = hn::Load(d, row + lanes),
             sum2 = hn::Load(d, row + 2 * lanes), sum3 = hn::Load(d, row + 3 * lanes);
#pragma GCC unroll 4
        for (int slot = 1; slot < book.length(); ++slot) {
            column += book.alphabet_size() * width;
            row = column + tones[slot] * width;
            sum0 = hn::Add(sum0, hn::Load(d, row));
            sum1 = hn::Add(sum1, hn::Load(d, row + lanes));
            sum2 = hn::Add(sum2, hn::Load(d, row + 2 * lanes));
            sum3 = hn::Add(sum3, hn::Load(d, row + 3 * lanes));
        }
        word0 = hn::IfThenElse(hn::Gt(sum0, best0), number, word0);
        word1 = hn::IfThenElse(hn::Gt(sum1, best1), number, word1);
        word2 = hn::IfThenElse(hn::Gt(sum2, best2), number, word2);
        word3 = hn::IfThenElse(hn::Gt(sum3, best3), number, word3);
        best0 = hn::Max(best0, sum0);
        best1 = hn::Max(best1, sum1);
        best2 = hn::Max(best2, sum2);
        best3 = hn::Max(best3, sum3);
        number = hn::Add(number, hn::Set(d, 1));
    }
    hn::Store(word0, d, winners);
    hn::Store(word1, d, winners + lanes);
    hn::Store(word2, d, winners + 2 * lanes);
    hn::Store(word3, d, winners + 3 * lanes);
}

void search_blocks(const codebook& book, const float* cells, span<int> words)
{
    const int width = vectors * int(hn::Lanes(floats()));
    const int size = book.length() * book.alphabet_size();
    thread_local std::vector<float, boost::alignment::aligned_allocator<float, 64>> rows;
    rows.resize(std::size_t(size + 1) * width);
    float* winners = &rows[std::size_t(size) * width];
    for (std::size_t first = 0; first < words.size(); first += width) {
        const int blocks = int(std::min<std::size_t>(width, words.size() - first));
        transpose(cells + first * size, size, blocks, width, rows.data());
        search_rows(book, rows.data(), winners);
        std::transform(winners, winners + blocks, &words[first],
                       [](float number) { return int(number); });
    }
}

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {

HWY_EXPORT(search_blocks);

std::vector<int> likeliest_words(const codebook& book, soft_matrix matrix)
{
    std::vector<int> words(matrix.slots / book.length());
    HWY_DYNAMIC_DISPATCH(search_blocks)(book, matrix.cells, words);
    return words;
}

} // namespace gr::permcode
#endif
