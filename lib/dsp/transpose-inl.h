// SPDX-License-Identifier: GPL-3.0-or-later
// Moves the rows of a matrix into the lanes of vectors, and back.
// Highway's form of include guard, which lets a header be read once for each target:
#if defined(PERMCODE_TRANSPOSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef PERMCODE_TRANSPOSE_INL
#undef PERMCODE_TRANSPOSE_INL
#else
#define PERMCODE_TRANSPOSE_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> full;
constexpr int lanes = hn::MaxLanes(full);
using floats = hn::Vec<hn::ScalableTag<float>>;

#if HWY_TARGET == HWY_SCALAR

inline void rows_to_lanes(const float* matrix, int /*rows*/, int width, float* vectors)
{
    std::copy_n(matrix, width, vectors);
}

inline void lanes_to_rows(const float* vectors, int /*rows*/, int width, float* matrix)
{
    std::copy_n(vectors, width, matrix);
}

#else

//! Transposes the 4 x 4 matrix in each 128-bit block of four vectors.
HWY_INLINE void transpose_blocks(floats* v)
{
    for (int round = 0; round < 2; ++round) {
        const floats a = v[0], b = v[1], c = v[2], d = v[3];
        v[0] = hn::InterleaveLower(full, a, c);
        v[1] = hn::InterleaveUpper(full, a, c);
        v[2] = hn::InterleaveLower(full, b, d);
        v[3] = hn::InterleaveUpper(full, b, d);
    }
}

//! Four floats from every fourth row, from `row` on. Rows that are missing repeat row 0.
template <typename Tag>
HWY_INLINE auto
load_blocks(Tag d, const float* matrix, int row, int rows, std::ptrdiff_t width)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        return hn::LoadU(d, matrix + (row < rows ? row : 0) * width);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(
            d, load_blocks(half, matrix, row + hn::MaxLanes(half), rows, width),
            load_blocks(half, matrix, row, rows, width));
    }
}

template <typename Tag>
HWY_INLINE void store_blocks(
    hn::Vec<Tag> v, Tag d, float* matrix, int row, int rows, std::ptrdiff_t width)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        if (row < rows)
            hn::StoreU(v, d, matrix + row * width);
    } else {
        const hn::Half<Tag> half;
        store_blocks(hn::LowerHalf(half, v), half, matrix, row, rows, width);
        store_blocks(hn::UpperHalf(half, v), half, matrix, row + hn::MaxLanes(half), rows,
                     width);
    }
}

//! Makes a vector of each column. `rows` <= `lanes`, and `width` is a multiple of 4.
HWY_INLINE void rows_to_lanes(const float* matrix, int rows, int width, float* vectors)
{
    for (int column = 0; column < width; column += 4) {
        floats v[4];
        for (int i = 0; i < 4; ++i)
            v[i] = load_blocks(full, matrix + column, i, rows, width);
        transpose_blocks(v);
        for (int i = 0; i < 4; ++i)
            hn::Store(v[i], full, vectors + (column + i) * lanes);
    }
}

//! The reverse, for any width.
HWY_INLINE void lanes_to_rows(const float* vectors, int rows, int width, float* matrix)
{
    int column = 0;
    for (; column + 4 <= width; column += 4) {
        floats v[4];
        for (int i = 0; i < 4; ++i)
            v[i] = hn::Load(full, vectors + (column + i) * lanes);
        transpose_blocks(v);
        for (int i = 0; i < 4; ++i)
            store_blocks(v[i], full, matrix + column, i, rows, width);
    }
    for (; column < width; ++column)
        for (int row = 0; row < rows; ++row)
            matrix[row * width + column] = vectors[column * lanes + row];
}

#endif

} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
