// SPDX-License-Identifier: GPL-3.0-or-later
// Tones at any frequencies: slots times a table is a product of real matrices, with the
// tones in the lanes of a vector. Long slots go a piece at a time, to keep the table
// small.
#include "dsp/phasor.h"
#include "dsp/simd.h"
#include "dsp/tone_kernel.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/matrix_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::permcode::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

//! sums += rows * table. The table is stored in panels of `max_lanes` columns.
void multiply(const std::array<const float*, 8>& rows,
              int depth,
              const float* table,
              int table_depth,
              int width,
              float* sums)
{
    const hn::ScalableTag<float> d;
    constexpr int count = 8;
    for (int column = 0; column < width; column += hn::MaxLanes(d)) {
        const int within = column % max_lanes;
        const float* weights = table + (column - within) * table_depth + within;
        float* target = sums + column;
        hn::Vec<decltype(d)> sum[count];
        for (int row = 0; row < count; ++row)
            sum[row] = hn::Load(d, target + row * padded(width));
        for (int i = 0; i < depth; ++i) {
            const auto weight = hn::Load(d, weights + i * max_lanes);
            for (int row = 0; row < count; ++row)
                sum[row] = hn::MulAdd(hn::Set(d, rows[row][i]), weight, sum[row]);
        }
        for (int row = 0; row < count; ++row)
            hn::Store(sum[row], d, target + row * padded(width));
    }
}

} // namespace
} // namespace gr::permcode::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::permcode {
namespace {

HWY_EXPORT(multiply);

class matrix_kernel final : public tone_kernel
{
public:
    explicit matrix_kernel(const tone_plan& plan)
        : d_tones(plan.tones), d_stride(padded(2 * d_tones) / 2),
          d_length(slot_clock(plan.samples_per_symbol()).shortest()),
          d_piece(std::min(d_length, std::max(64, 2048 / d_stride))),
          d_table(2 * d_piece * d_stride), d_sums(batch * d_stride)
    {
        constexpr int panel = max_lanes / 2;
        for (int k = 0; k < d_tones; ++k) {
            const double frequency = plan.frequency(k) / plan.sample_rate;
            sample* column = &d_table[(k - k % panel) * 2 * d_piece + k % panel];
            for (int i = 0; i < d_piece; ++i) {
                const auto weight = sample(phasor(-frequency * i));
                column[2 * i * panel] = weight;                      // for the real part
                column[(2 * i + 1) * panel] = weight * sample(0, 1); // the imaginary
            }
            d_piece_turns.emplace_back(phasor(-frequency * d_piece));
            d_extra_weights.emplace_back(phasor(-frequency * d_length));
        }
    }

    void cells(const sample* samples,
               slot_clock clock,
               std::size_t slots,
               sample* cells) override
    {
        run(samples, clock, slots, cells, [](sample cell) { return cell; });
    }

    void energies(const sample* samples,
                  slot_clock clock,
                  std::size_t slots,
                  float* energies) override
    {
        run(samples, clock, slots, energies, [](sample cell) {
            return cell.real() * cell.real() + cell.imag() * cell.imag();
        });
    }

private:
    static constexpr int batch = 8;

    template <typename Output, typename Finish>
    void run(const sample* samples,
             slot_clock clock,
             std::size_t slots,
             Output* out,
             Finish finish)
    {
        for (std::size_t done = 0; done < slots; done += batch) {
            const int count = int(std::min<std::size_t>(batch, slots - done));
            sum_batch(samples, clock, count);
            for (int slot = 0; slot < count; ++slot, clock.advance(), out += d_tones) {
                const bool longer = clock.length() > d_length;
                const sample extra = longer ? samples[clock.position() + d_length] : 0;
                const float scale = 1 / float(clock.length());
                const sample* sums = &d_sums[slot * d_stride];
                for (int k = 0; k < d_tones; ++k)
                    out[k] = finish((sums[k] + extra * d_extra_weights[k]) * scale);
            }
        }
    }

    //! Sums over the first d_length samples of each slot, by Horner's rule over pieces.
    void sum_batch(const sample* samples, slot_clock clock, int count)
    {
        int offset = (d_length - 1) / d_piece * d_piece;
        std::array<const float*, batch> rows{};
        for (int slot = 0; slot < batch; ++slot, clock.advance())
            rows[slot] =
                slot < count ? as_floats(samples + clock.position() + offset) : rows[0];

        std::fill(d_sums.begin(), d_sums.end(), sample());
        for (;; offset -= d_piece) {
            HWY_DYNAMIC_DISPATCH(multiply)
            (rows, 2 * std::min(d_piece, d_length - offset), as_floats(d_table.data()),
             2 * d_piece, 2 * d_tones, as_floats(d_sums.data()));
            if (offset == 0)
                return;
            for (int slot = 0; slot < batch; ++slot) {
                rows[slot] -= 2 * d_piece;
                for (int k = 0; k < d_tones; ++k)
                    d_sums[slot * d_stride + k] *= d_piece_turns[k];
            }
        }
    }

    int d_tones;
    int d_stride; //!< tones, padded
    int d_length; //!< of the shorter slots
    int d_piece;
    aligned_vector<sample> d_table;
    aligned_vector<sample> d_sums;
    std::vector<sample> d_piece_turns;
    std::vector<sample> d_extra_weights; //!< for the last sample of a longer slot
};

} // namespace

std::unique_ptr<tone_kernel> make_matrix_kernel(const tone_plan& plan)
{
    return std::make_unique<matrix_kernel>(plan);
}

} // namespace gr::permcode
#endif
