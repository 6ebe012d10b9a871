// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/families/subset_code.h"

#include "permutations/permutation.h"
#include "support/bits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::permcode {
namespace {

constexpr std::array<std::array<symbol, 16>, 6> subsets_of_four = { {
    { 0, 1, 2, 3, 1, 0, 3, 2, 2, 3, 0, 1, 3, 2, 1, 0 },
    { 0, 1, 3, 2, 1, 0, 2, 3, 3, 2, 0, 1, 2, 3, 1, 0 },
    { 0, 2, 1, 3, 2, 0, 3, 1, 1, 3, 0, 2, 3, 1, 2, 0 },
    { 0, 2, 3, 1, 2, 0, 1, 3, 3, 1, 0, 2, 1, 3, 2, 0 },
    { 0, 3, 1, 2, 3, 0, 2, 1, 1, 2, 0, 3, 2, 1, 3, 0 },
    { 0, 3, 2, 1, 3, 0, 1, 2, 2, 1, 0, 3, 1, 2, 3, 0 },
} };

//! Subset n i + j is subset i of length n - 1 behind the new symbol, which for j > 0 then
//! changes places with the symbol j - 1.
void subset_member(int subset, int member, span<symbol> word)
{
    const int n = int(word.size());
    if (n == 4) {
        std::copy_n(&subsets_of_four[subset][4 * member], 4, word.begin());
        return;
    }
    subset_member(subset / n, member, word.subspan(1));
    word[0] = symbol(n - 1);
    if (const int j = subset % n)
        std::swap(word[0], *std::find(word.begin(), word.end(), j - 1));
}

//! A word, and how far its score falls short of the best in its place.
struct option {
    float loss;
    int number;
    bool operator<(const option& other) const { return loss < other.loss; }
};

//! The two cheapest choices of the words so far that give one sum of subsets.
struct survivor {
    int sum;
    float loss;
    float second_loss;
    int number; //!< of the last word
    int previous;
};

//! The Viterbi algorithm over sums of subsets, kept sparse by a bound on the loss.
class sum_trellis
{
public:
    sum_trellis(int subsets, float bound)
        : d_bound(bound), d_places(subsets, -1), d_survivors{ { 0, 0, bound, 0, 0 } }
    {
    }

    //! `options` are in order of their loss.
    void add_word(span<const option> options)
    {
        const int first = std::exchange(d_stage, int(d_survivors.size()));
        for (int from = first; from < d_stage; ++from) {
            const survivor old = d_survivors[from];
            for (const option& next : options) {
                if (old.loss + next.loss >= d_bound)
                    break;
                const int sum =
                    (old.sum + next.number / subset_size) & (d_places.size() - 1);
                offer({ sum, old.loss + next.loss,
                        std::min(old.second_loss + next.loss, d_bound), next.number,
                        from });
            }
        }
    }

    //! The best path that sums to 0, unless none is under the bound.
    const survivor* end() const
    {
        return d_places[0] >= d_stage ? &d_survivors[d_places[0]] : nullptr;
    }
    const survivor* before(const survivor* path) const
    {
        return &d_survivors[path->previous];
    }

private:
    void offer(survivor path)
    {
        int& place = d_places[path.sum];
        if (place < d_stage) {
            place = int(d_survivors.size());
            d_survivors.push_back(path);
            return;
        }
        survivor& kept = d_survivors[place];
        if (path.loss < kept.loss)
            std::swap(path, kept);
        kept.second_loss = std::min(kept.second_loss, path.loss);
    }

    float d_bound;
    int d_stage = 0;           //!< where the newest word's survivors start
    std::vector<int> d_places; //!< of each sum's newest survivor
    std::vector<survivor> d_survivors;
};

//! Each word's options under a bound, in order of their loss.
struct option_lists {
    std::vector<option> all;
    std::vector<std::size_t> ends;
};

/*!
 * The trellis of the best path and its runner-up, as far as they lie under `bound`. In
 * noise that bound is loose and the work grows steeply with it, so tighter ones go first.
 */
sum_trellis search(const option_lists& options, int subsets, float bound)
{
    constexpr std::size_t few_options = 256;
    constexpr float growth = 1.25F;
    constexpr int most_trials = 16;
    for (int tighter = options.all.size() > few_options ? most_trials : 0;; --tighter) {
        const float trial = bound / std::pow(growth, float(tighter));
        sum_trellis trellis(subsets, trial);
        std::size_t start = 0;
        for (const std::size_t end : options.ends) {
            trellis.add_word({ options.all.data() + start, end - start });
            start = end;
        }
        if (tighter == 0 || (trellis.end() && trellis.end()->second_loss < trial))
            return trellis;
    }
}

} // namespace

codebook partition_subsets(int length, int count, int first, int step)
{
    std::vector<symbol> words(count * subset_size * length);
    for (int number = 0; number < count * subset_size; ++number)
        subset_member(first + number / subset_size * step, number % subset_size,
                      span<symbol>(words).subspan(number * length, length));
    return { std::move(words), length, length };
}

subset_code::subset_code(codebook book, int words, int stride, bool free_check)
    : d_book(std::move(book)), d_word_bits(floor_log2(d_book.size())), d_words(words),
      d_stride(stride), d_free_check(free_check)
{
}

int subset_code::syndrome(span<const int> numbers) const
{
    int sum = 0;
    for (int place = 0; place < d_words; ++place)
        sum += numbers[place * d_stride] / subset_size;
    return sum & (subsets() - 1);
}

int subset_code::required_of(int place, span<const int> numbers) const
{
    const int subset = numbers[place * d_stride] / subset_size - syndrome(numbers);
    return (subset & (subsets() - 1)) * subset_size;
}

std::optional<int> subset_code::decode(span<const symbol> block, span<int> numbers) const
{
    const int n = d_book.length();
    const auto word_at = [&](int place) {
        return block.subspan(place * d_stride * n, n);
    };
    std::optional<int> bad;
    int filled = 0;
    int last_filled = 0;
    for (int place = 0; place < d_words; ++place) {
        auto number = d_book.find(word_at(place));
        if (!number) {
            std::vector<symbol> whole(word_at(place).begin(), word_at(place).end());
            fill_lone_erasure(whole);
            number = d_book.find(whole);
            filled += number.has_value();
            last_filled = number ? place : last_filled;
        }
        if (!number && std::exchange(bad, place))
            return std::nullopt;
        numbers[place * d_stride] = number.value_or(0);
    }
    if (!bad && syndrome(numbers) == 0)
        return filled;
    if (!bad) {
        // An error beside an erasure can pass for a word of another subset.
        if (filled-- != 1)
            return std::nullopt;
        bad = last_filled;
    }

    const int first = required_of(*bad, numbers);
    for (int number = first; number < first + subset_size; ++number) {
        const word_damage damage = damage_to(d_book.word(number), word_at(*bad));
        if (damage.within(subset_distance)) {
            numbers[*bad * d_stride] = number;
            return filled + damage.total();
        }
    }
    return std::nullopt;
}

//! Makes a codeword of the best words, whose scores are `top`, by changing one at most.
//! Returns the loss of the second best such codeword, which bounds the search.
template <typename Scores>
float subset_code::repair(Scores scores_at,
                          span<const float> top,
                          span<int> numbers) const
{
    const int excess = syndrome(numbers);
    option cheapest{ excess == 0 ? 0 : HUGE_VALF, numbers[0] };
    int repaired = 0;
    float bound = HUGE_VALF;
    for (int place = 0; place < d_words; ++place) {
        const auto scores = scores_at(place);
        const int chosen = numbers[place * d_stride];
        const int first =
            ((chosen / subset_size - excess) & (subsets() - 1)) * subset_size;
        for (int number = first; number < first + subset_size; number += step_at(place)) {
            const option change{ top[place] - scores[number], number };
            if (number == chosen)
                continue;
            bound = std::min(bound, std::max(change.loss, cheapest.loss));
            if (change < cheapest) {
                cheapest = change;
                repaired = place;
            }
        }
    }
    numbers[repaired * d_stride] = cheapest.number;
    return bound;
}

template <typename Cell>
float subset_code::decode(matrix_view<Cell> block, span<int> numbers) const
{
    const int n = d_book.length();
    const auto scores_at = [&](int place) {
        return d_book.scores(block.columns(place * d_stride * n, n));
    };

    std::vector<float> top(d_words, std::numeric_limits<float>::lowest());
    for (int place = 0; place < d_words; ++place) {
        const auto scores = scores_at(place);
        for (int number = 0, step = step_at(place); number < d_book.size();
             number += step)
            if (scores[number] > top[place]) {
                top[place] = scores[number];
                numbers[place * d_stride] = number;
            }
    }

    const float bound = repair(scores_at, top, numbers);

    option_lists options;
    options.ends.reserve(d_words);
    for (int place = 0; place < d_words; ++place) {
        const auto scores = scores_at(place);
        const auto start = std::ptrdiff_t(options.all.size());
        for (int number = 0, step = step_at(place); number < d_book.size();
             number += step)
            if (top[place] - scores[number] < bound)
                options.all.push_back({ top[place] - scores[number], number });
        std::sort(options.all.begin() + start, options.all.end());
        options.ends.push_back(options.all.size());
    }
    const sum_trellis trellis = search(options, subsets(), bound);
    const survivor* path = trellis.end();
    if (!path)
        return 0;
    const float lead = path->second_loss - path->loss;
    for (int place = d_words; place-- > 0; path = trellis.before(path))
        numbers[place * d_stride] = path->number;
    return lead;
}

template float subset_code::decode(soft_matrix, span<int>) const;
template float subset_code::decode(complex_matrix, span<int>) const;

} // namespace gr::permcode
