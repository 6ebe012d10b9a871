// SPDX-License-Identifier: GPL-3.0-or-later
// Partial permutations. A BCH word picks m of the symbols below n, one of each residue
// modulo m. A marker follows each, and the symbols that were not picked end the word.
#include "algebra/bch.h"
#include "codes/family_table.h"
#include "codes/ulam/ulam_code.h"
#include "decoding/soft_search.h"
#include "support/bits.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

class partial final : public ulam_code
{
public:
    partial(const ulam_promise& promise, int picks, bch outer)
        : ulam_code(promise, std::vector<int>(outer.dimension(), 2)), d_picks(picks),
          d_first_marker(promise.length - picks), d_pick_bits(outer.length() / picks),
          d_outer(std::move(outer))
    {
    }

private:
    void build(span<const int> digits, span<symbol> word) const override
    {
        std::vector<digit> coded(d_outer.length());
        std::copy(digits.begin(), digits.end(), coded.begin());
        d_outer.encode(coded);
        for (int i = 0; i < d_picks; ++i) {
            int value = 0;
            for (int place = 0; place < d_pick_bits; ++place)
                value = 2 * value + coded[i * d_pick_bits + place];
            word[2 * i] = symbol(value * d_picks + i);
            word[2 * i + 1] = symbol(d_first_marker + i);
        }
        symbol* tail = word.begin() + 2 * d_picks;
        for (int value = 0; value < d_first_marker; ++value)
            if (word[2 * (value % d_picks)] != value)
                *tail++ = symbol(value);
    }

    //! Edits move the border between the picks and the tail, so each place is tried.
    int guesses() const override { return 2 * radius() + 1; }

    //! Before the true border, one edit leaves a residue with no symbol or with two. Only
    //! two edits can replace a pick.
    bool guess(span<const symbol> received, int attempt, span<int> digits) const override
    {
        const int border = 2 * d_picks + (attempt % 2 ? -(attempt + 1) / 2 : attempt / 2);
        std::vector<symbol> picks(d_picks, erasure);
        std::vector<int> counts(d_picks);
        for (const symbol value :
             received.first(std::min<std::size_t>(border, received.size())))
            if (value < d_first_marker)
                picks[value % d_picks] = counts[value % d_picks]++ == 0 ? value : erasure;
        return decode_picks(picks, digits);
    }

    //! Takes the strongest candidate for each pick, and erases more and more of the least
    //! sure. The tail, whose every slot depends on many picks, only judges the results.
    std::optional<float> search(soft_matrix matrix, span<int> digits) const override
    {
        std::vector<symbol> picks(d_picks);
        std::vector<std::pair<float, int>> margins;
        for (int i = 0; i < d_picks; ++i) {
            leaders cells;
            for (int tone = i; tone < d_first_marker; tone += d_picks)
                if (cells.offer(matrix(tone, 2 * i)))
                    picks[i] = symbol(tone);
            margins.emplace_back(cells.margin(), i);
        }
        std::sort(margins.begin(), margins.end());

        leaders words;
        std::vector<int> found(digits.size());
        std::vector<symbol> word(length());
        for (int erased = 0; erased * d_pick_bits < d_outer.distance(); ++erased) {
            if (decode_picks(picks, found)) {
                build(found, word);
                const bool is_new =
                    words.best == leaders::none ||
                    !std::equal(found.begin(), found.end(), digits.begin());
                if (is_new && words.offer(word_score(matrix, word)))
                    std::copy(found.begin(), found.end(), digits.begin());
            }
            picks[margins[erased].second] = erasure;
        }
        const auto open = std::count_if(margins.begin(), margins.end(),
                                        [](auto margin) { return margin.first == 0; });
        if (words.best == words.runner_up || open * d_pick_bits >= d_outer.distance())
            return std::nullopt;
        // A rival differs in some pick, so the least margin is a cautious estimate.
        return std::min(words.margin(), margins.front().first);
    }

    bool decode_picks(span<const symbol> picks, span<int> digits) const
    {
        std::vector<digit> coded;
        for (int i = 0; i < d_picks; ++i) {
            for (int place = d_pick_bits; place-- > 0;)
                coded.push_back(picks[i] == erasure
                                    ? erasure
                                    : digit(picks[i] / d_picks >> place & 1));
        }
        if (!d_outer.correct(coded))
            return false;
        std::copy_n(coded.begin(), digits.size(), digits.begin());
        return true;
    }

    int d_picks;
    int d_first_marker;
    int d_pick_bits;
    bch d_outer;
};

code::sptr make_partial(spec_reader& spec)
{
    const int symbols = spec.power_of_two("n", 4, limits::alphabet_size / 2);
    const int picks = spec.power_of_two("m", 2, symbols / 2);
    const int pick_bits = floor_log2(symbols / picks);
    const int bits = picks * pick_bits;
    const int distance = spec.integer("d", 1, bits);
    spec.check(bch::dimension(2, bits, distance) > 0, "no binary BCH code has length ",
               bits, " and designed distance ", distance, "; take a smaller d");
    bch outer(2, bits, distance);

    // Words differ in this many picks, each of which takes a move out and a move in.
    const int different_picks = ceil_div(outer.distance(), pick_bits);
    ulam_promise promise = corrects_moves(spec, symbols + picks, different_picks - 1);
    promise.distance = 2 * different_picks;
    return std::make_shared<partial>(promise, picks, std::move(outer));
}

} // namespace

family ulam_partial_family()
{
    return { "ulam-partial",
             "Moves, from a binary BCH code between markers",
             { "n", "m", "d" },
             { "ulam-partial:n=16,m=8,d=3", "ulam-partial:n=16,m=4,d=1",
               "ulam-partial:n=64,m=16,d=5", "ulam-partial:n=64,m=32,d=1" },
             make_partial };
}

} // namespace gr::permcode
