// SPDX-License-Identifier: GPL-3.0-or-later
// Complex numbers in the lanes of vectors, and moving rows of a matrix there and back.
// Highway's form of include guard, which lets a header be read once for each target:
#if defined(PERMCODE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef PERMCODE_LANES_INL
#undef PERMCODE_LANES_INL
#else
#define PERMCODE_LANES_INL
#endif

#include "dsp/simd.h"

#include <hwy/highway.h>

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> full;
constexpr int lanes = hn::MaxLanes(full);
using floats = hn::Vec<hn::ScalableTag<float>>;

struct complex_vector {
    floats real, imag;
};

HWY_INLINE complex_vector broadcast(const sample& value)
{
    return { hn::Set(full, value.real()), hn::Set(full, value.imag()) };
}

HWY_INLINE complex_vector load_samples(const sample* from)
{
    complex_vector value;
    hn::LoadInterleaved2(full, as_floats(from), value.real, value.imag);
    return value;
}

//! A vector of real parts, and then one of imaginary parts.
HWY_INLINE complex_vector load(const float* from)
{
    return { hn::Load(full, from), hn::Load(full, from + lanes) };
}

HWY_INLINE void store(const complex_vector& value, float* to)
{
    hn::Store(value.real, full, to);
    hn::Store(value.imag, full, to + lanes);
}

HWY_INLINE floats norm(const complex_vector& x)
{
    return hn::MulAdd(x.real, x.real, x.imag * x.imag);
}

HWY_INLINE complex_vector multiply(const complex_vector& a, const complex_vector& b)
{
    return { hn::NegMulAdd(a.imag, b.imag, a.real * b.real),
             hn::MulAdd(a.imag, b.real, a.real * b.imag) };
}

HWY_INLINE complex_vector multiply_add(const complex_vector& a,
                                       const complex_vector& b,
                                       const complex_vector& sum)
{
    return { hn::NegMulAdd(a.imag, b.imag, hn::MulAdd(a.real, b.real, sum.real)),
             hn::MulAdd(a.imag, b.real, hn::MulAdd(a.real, b.imag, sum.imag)) };
}

//! Sums of samples times some factors, and times their conjugates, at the cost of one.
class paired_sums
{
public:
    HWY_INLINE paired_sums() : d_even{ hn::Zero(full), hn::Zero(full) }, d_odd(d_even) {}

    HWY_INLINE void add(const complex_vector& factor, const complex_vector& x)
    {
        d_even = { hn::MulAdd(factor.real, x.real, d_even.real),
                   hn::MulAdd(factor.real, x.imag, d_even.imag) };
        d_odd = { hn::MulAdd(factor.imag, x.real, d_odd.real),
                  hn::MulAdd(factor.imag, x.imag, d_odd.imag) };
    }
    HWY_INLINE complex_vector above() const
    {
        return { d_even.real - d_odd.imag, d_even.imag + d_odd.real };
    }
    HWY_INLINE complex_vector below() const
    {
        return { d_even.real + d_odd.imag, d_even.imag - d_odd.real };
    }

private:
    complex_vector d_even, d_odd;
};

#if HWY_TARGET == HWY_SCALAR

inline void load_columns(const float* matrix, std::ptrdiff_t /*width*/, floats* columns)
{
    for (int i = 0; i < 4; ++i)
        columns[i] = hn::LoadU(full, matrix + i);
}

inline void load_columns(const float* const* rows, int first, floats* columns)
{
    load_columns(rows[0] + first, 0, columns);
}

constexpr int lane_of(int row) { return row; }

inline void lanes_to_rows(const float* vectors, int width, float* matrix)
{
    std::copy_n(vectors, width, matrix);
}

#else

// Lane 4 b + i, which lies in block b, holds row i `blocks` + b.
constexpr int blocks = lanes / 4;
constexpr int lane_of(int row) { return row % blocks * 4 + row / blocks; }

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

//! Four floats from each of as many rows as `d` has blocks.
template <typename Tag, typename Row>
HWY_INLINE auto load_blocks(Tag d, Row row, int first = 0)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        return hn::LoadU(d, row(first));
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(d, load_blocks(half, row, first + hn::MaxLanes(half) / 4),
                           load_blocks(half, row, first));
    }
}

template <typename Tag>
HWY_INLINE void store_blocks(hn::Vec<Tag> v, Tag d, float* rows, std::ptrdiff_t width)
{
    if constexpr (hn::MaxLanes(Tag()) == 4) {
        hn::StoreU(v, d, rows);
    } else {
        const hn::Half<Tag> half;
        store_blocks(hn::LowerHalf(half, v), half, rows, width);
        store_blocks(hn::UpperHalf(half, v), half, rows + hn::MaxLanes(half) / 4 * width,
                     width);
    }
}

//! The first four columns of a matrix of `lanes` rows.
HWY_INLINE void load_columns(const float* matrix, std::ptrdiff_t width, floats* columns)
{
    for (int i = 0; i < 4; ++i, matrix += blocks * width) {
        // Hides the pattern, or GCC keeps a pointer to every row, on the stack.
        asm("" : "+r"(matrix));
        columns[i] = load_blocks(full, [=](int row) { return matrix + row * width; });
    }
    transpose_blocks(columns);
}

//! Four columns from `first` on, of rows that lie anywhere.
HWY_INLINE void load_columns(const float* const* rows, int first, floats* columns)
{
    for (int i = 0; i < 4; ++i, rows += blocks)
        columns[i] = load_blocks(full, [=](int row) { return rows[row] + first; });
    transpose_blocks(columns);
}

//! Stores `width` columns as a matrix of `lanes` rows.
HWY_INLINE void lanes_to_rows(const float* vectors, int width, float* matrix)
{
    int column = 0;
    for (; column + 4 <= width; column += 4) {
        floats v[4];
        for (int i = 0; i < 4; ++i)
            v[i] = hn::Load(full, vectors + (column + i) * lanes);
        transpose_blocks(v);
        for (int i = 0; i < 4; ++i)
            if (width == 4)
                hn::StoreU(v[i], full, matrix + i * lanes);
            else
                store_blocks(v[i], full, matrix + i * blocks * width + column, width);
    }
    for (; column < width; ++column)
        for (int lane = 0; lane < lanes; ++lane)
            matrix[(lane % 4 * blocks + lane / 4) * width + column] =
                vectors[column * lanes + lane];
}

#endif

} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
