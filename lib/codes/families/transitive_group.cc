// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/families/transitive_group.h"

#include "codes/codebook.h"
#include "decoding/soft_search.h"
#include "permutations/permutation.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

constexpr int largest_transitivity = 3;

//! A group's words, computed as needed. The first t symbols fix a word, and so its place
//! in lexicographic order. The decoders try the words through t received symbols.
class computed_code final : public code
{
public:
    computed_code(code_properties properties,
                  std::unique_ptr<transitive_group> group,
                  bool bounded)
        : code(std::move(properties)), d_group(std::move(group)), d_bounded(bounded)
    {
    }

private:
    int transitivity() const { return d_group->transitivity(); }

    void write_word(int number, span<symbol> word) const
    {
        constexpr std::array<symbol, largest_transitivity> slots = { 0, 1, 2 };
        std::array<symbol, largest_transitivity> tones = {};
        small_unrank(number, span<symbol>(tones).first(transitivity()),
                     length() - transitivity());
        d_group->word_through(slots, tones, word);
    }

    int number_of(span<const symbol> word) const
    {
        return int(small_rank(word.first(transitivity()), length() - transitivity()));
    }

    void encode_block(span<const bit> bits, span<symbol> symbols) const override
    {
        write_word(int(pack_bits(bits)), symbols);
    }

    /*!
     * Offers `visit` the codewords through t of each 2t - 1 neighbours in `slots`, taken
     * as a ring, until it returns true. If over half of those slots are right, so are t
     * of some such neighbours, and the word that was sent is among those offered.
     */
    template <typename Visit>
    void try_words(span<const symbol> slots, span<const symbol> tones, Visit visit) const
    {
        const int t = transitivity();
        const int count = int(slots.size());
        std::vector<symbol> word(length());
        for (int first = 0; first < count; ++first) {
            for (unsigned choice = 1; choice < 1U << (2 * t - 1); choice += 2) {
                std::array<symbol, largest_transitivity> at = {};
                std::array<symbol, largest_transitivity> value = {};
                if (__builtin_popcount(choice) != t)
                    continue;
                int taken = 0;
                for (int step = 0; choice >> step; ++step) {
                    const symbol slot = slots[(first + step) % count];
                    if (choice >> step & 1 &&
                        !std::count(value.begin(), value.begin() + taken, tones[slot])) {
                        at[taken] = slot;
                        value[taken++] = tones[slot];
                    }
                }
                if (taken < t)
                    continue;
                d_group->word_through(at, value, word);
                const int number = number_of(word);
                if (number >> message_bits() == 0 && visit(number, word))
                    return;
            }
        }
    }

    //! Whether hardly one random word in a thousand agrees this well with any codeword.
    bool beyond_chance(int agreements) const
    {
        double odds = std::ldexp(1000, message_bits());
        for (int i = 2; i <= agreements && odds > 1; ++i)
            odds /= i;
        return odds <= 1;
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        if (int(symbols.size()) != length())
            return {};
        std::vector<symbol> known;
        for (int slot = 0; slot < length(); ++slot)
            if (symbols[slot] != erasure)
                known.push_back(symbol(slot));

        decode_status status;
        int fewest = length();
        int nearest = -1;
        try_words(known, symbols, [&](int number, span<const symbol> word) {
            const word_damage damage = damage_to(word, symbols);
            const bool certain = damage.within(properties().distance);
            if (damage.total() < fewest) {
                fewest = damage.total();
                nearest = number;
                status = { certain || (!d_bounded && beyond_chance(length() - fewest)),
                           fewest };
            } else if (damage.total() == fewest && number != nearest) {
                status.ok = false;
            }
            return certain;
        });
        unpack_bits(nearest, bits);
        return status;
    }

    //! The best assignment is blind to jammed rows, unlike the strongest tones.
    decode_status decode_matrix(soft_matrix matrix, span<bit> bits) const override
    {
        const auto tones = best_assignment(matrix);
        std::vector<symbol> word(length());
        const auto score_of = [&](int number) {
            write_word(number, word);
            return word_score(matrix, word);
        };

        int best = 0;
        leaders scores{ score_of(best) };
        try_words(slots_by_trust(matrix, tones), tones,
                  [&](int number, span<const symbol> candidate) {
                      if (number != best && scores.offer(word_score(matrix, candidate)))
                          best = number;
                      return damage_to(candidate, tones).errors == 0;
                  });
        // A clean matrix offers no rival.
        scores.runner_up = std::max(scores.runner_up, score_of(best ^ 1));

        write_word(best, word);
        unpack_bits(best, bits);
        return { scores.best > scores.runner_up &&
                     beyond_chance(length() - damage_to(word, tones).errors),
                 slots_overruled(matrix, word), std::max(scores.margin(), 0.F) };
    }

    //! First the slots whose tone stands highest above the rest of its row.
    static std::vector<symbol> slots_by_trust(soft_matrix matrix,
                                              span<const symbol> tones)
    {
        std::vector<float> margins(matrix.slots, HUGE_VALF);
        for (int other = 0; other < matrix.slots; ++other)
            for (int slot = 0; slot < matrix.slots; ++slot)
                if (other != slot)
                    margins[slot] =
                        std::min(margins[slot],
                                 matrix(tones[slot], slot) - matrix(tones[slot], other));
        std::vector<symbol> slots(matrix.slots);
        std::iota(slots.begin(), slots.end(), 0);
        std::stable_sort(slots.begin(), slots.end(),
                         [&](symbol a, symbol b) { return margins[a] > margins[b]; });
        return slots;
    }

    std::unique_ptr<transitive_group> d_group;
    bool d_bounded;
};

} // namespace

code::sptr make_group_code(spec_reader& spec, std::unique_ptr<transitive_group> group)
{
    const int n = group->degree();
    const auto decoder = spec.decoder();
    code_properties properties;
    properties.spec = spec.canonical();
    std::uint64_t words = 1;
    for (int slot = 0; slot < group->transitivity(); ++slot)
        words *= n - slot;
    properties.message_bits = floor_log2(words);
    properties.length = properties.alphabet_size = n;
    properties.distance = std::max(2, n + 1 - group->transitivity());
    properties.distance_is_exact = true;
    properties.corrects = hamming_promise(properties.distance);
    return listed_if_possible(std::make_shared<computed_code>(
                                  properties, std::move(group), decoder == "bounded"),
                              decoder);
}

} // namespace gr::permcode
