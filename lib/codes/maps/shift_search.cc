// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/maps/soft_digits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

constexpr std::size_t beam_width = 16;

//! A guess at the last digits.
struct guess {
    double score = 0;
    std::vector<digit> digits;
    //! The tone that each symbol of the earlier digits' word finally becomes.
    std::vector<symbol> tones;
};

struct extension {
    double score;
    int parent;
    digit value;

    bool operator<(const extension& other) const
    {
        return std::tie(other.score, parent, value) <
               std::tie(score, other.parent, other.value);
    }
};

class shift_search
{
public:
    shift_search(soft_matrix matrix, int radix, int step)
        : d_matrix(matrix), d_radix(radix), d_step(step),
          d_digits((matrix.tones - radix) / step + 1), d_beam(1),
          d_scores(std::size_t(d_digits) * radix, -INFINITY)
    {
        d_beam[0].digits.resize(d_digits);
        d_beam[0].tones.resize(matrix.tones);
        std::iota(d_beam[0].tones.begin(), d_beam[0].tones.end(), 0);
    }

    soft_digits run()
    {
        for (int i = d_digits - 1; i >= 0; --i) {
            extend(i);
            const std::size_t kept =
                i == 0 ? 1 : std::min(beam_width, d_extensions.size());
            const auto border = d_extensions.begin() + std::ptrdiff_t(kept);
            std::partial_sort(d_extensions.begin(), border, d_extensions.end());
            note_dropped(i, kept);
            advance(i, kept);
        }
        for (int i = 0; i < d_digits; ++i)
            d_scores[i * d_radix + d_beam[0].digits[i]] = 0;
        return { d_beam[0].digits, d_scores };
    }

private:
    //! Scores each value of digit i, after each guess, on the slots that it settles.
    void extend(int i)
    {
        const int modulus = d_radix + d_step * i;
        const int first_slot = i == 0 ? 0 : modulus - d_step;
        d_extensions.clear();
        for (int parent = 0; parent < int(d_beam.size()); ++parent) {
            const auto& tones = d_beam[parent].tones;
            for (int value = 0; value < d_radix; ++value) {
                double score = d_beam[parent].score;
                for (int slot = first_slot; slot < modulus; ++slot) {
                    const int sum = slot + value;
                    score += d_matrix(tones[sum < modulus ? sum : sum - modulus], slot);
                }
                d_extensions.push_back({ score, parent, digit(value) });
            }
        }
    }

    void note_dropped(int i, std::size_t kept)
    {
        const auto raise = [](float& score, float other) {
            score = std::max(score, other);
        };
        std::vector<float> by_parent(d_beam.size(), -INFINITY);
        for (const extension& dropped :
             span<const extension>(d_extensions).subspan(kept)) {
            const auto score = float(dropped.score - d_extensions[0].score);
            raise(d_scores[i * d_radix + dropped.value], score);
            raise(by_parent[dropped.parent], score);
        }
        for (std::size_t parent = 0; parent < d_beam.size(); ++parent)
            for (int later = i + 1; later < d_digits; ++later)
                raise(d_scores[later * d_radix + d_beam[parent].digits[later]],
                      by_parent[parent]);
    }

    void advance(int i, std::size_t kept)
    {
        const int modulus = d_radix + d_step * i;
        d_next.resize(kept);
        for (std::size_t k = 0; k < kept; ++k) {
            const auto& [score, parent, value] = d_extensions[k];
            const auto tones = d_beam[parent].tones.begin();
            guess& child = d_next[k];
            child.score = score;
            child.digits = d_beam[parent].digits;
            child.digits[i] = value;
            child.tones.resize(modulus);
            std::rotate_copy(tones, tones + value, tones + modulus, child.tones.begin());
        }
        d_beam.swap(d_next);
    }

    soft_matrix d_matrix;
    int d_radix;
    int d_step;
    int d_digits;
    std::vector<guess> d_beam, d_next;
    std::vector<extension> d_extensions;
    std::vector<float> d_scores;
};

} // namespace

soft_digits search_shifts(soft_matrix matrix, int radix, int step)
{
    return shift_search(matrix, radix, step).run();
}

} // namespace gr::permcode
