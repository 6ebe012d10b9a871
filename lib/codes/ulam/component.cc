// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ulam/component.h"
#include "algebra/finite_field.h"
#include "algebra/mixed_radix.h"
#include "decoding/soft_search.h"
#include "permutations/permutation.h"

#include <cmath>
#include <numeric>

namespace gr::permcode {
namespace {

//! The last two symbols of a word follow from the others and its parity.
class even_permutations final : public component_code
{
public:
    explicit even_permutations(int length)
        : component_code(length, factorial_radices(length, 3))
    {
    }

    void encode(span<const int> digits, span<symbol> word) const override
    {
        from_rank_digits(digits, word);
        if (std::accumulate(digits.begin(), digits.end(), 0) % 2 != 0)
            std::swap(word[length() - 2], word[length() - 1]);
    }

    bool decode(span<const symbol> received, span<int> digits) const override
    {
        std::vector<symbol> word(received.begin(), received.end());
        const std::vector<int> holes = doubtful_slots(word);
        if (holes.size() > 2)
            return false;
        for (const int slot : holes)
            word[slot] = erasure;
        const std::vector<symbol> missing = missing_symbols(word, length());
        for (std::size_t i = 0; i < holes.size(); ++i)
            word[holes[i]] = missing[i];
        if (parity(word) != 0) {
            if (holes.size() < 2)
                return false;
            std::swap(word[holes[0]], word[holes[1]]);
        }
        to_rank_digits(word, digits);
        return true;
    }

private:
    std::vector<int> doubtful_slots(span<const symbol> word) const
    {
        std::vector<int> copies(length());
        for (const symbol value : word)
            if (value != erasure)
                ++copies[value];
        std::vector<int> slots;
        for (int slot = 0; slot < length(); ++slot)
            if (word[slot] == erasure || copies[word[slot]] > 1)
                slots.push_back(slot);
        return slots;
    }
};

//! x -> slope * x + offset modulo a prime; the symbols beyond it stay in place.
class affine_maps final : public component_code
{
public:
    affine_maps(int length, int prime)
        : component_code(length, { prime - 1, prime }), d_prime(prime)
    {
    }

    void encode(span<const int> digits, span<symbol> word) const override
    {
        for (int x = 0; x < length(); ++x)
            word[x] =
                symbol(x < d_prime ? ((digits[0] + 1) * x + digits[1]) % d_prime : x);
    }

    bool decode(span<const symbol> word, span<int> digits) const override
    {
        return choose(digits, [&](int x, int shift, std::vector<double>& votes) {
                   if (word[x] != erasure && word[x] < d_prime)
                       ++votes[(word[x] + d_prime - shift) % d_prime];
               }) > 0;
    }

    std::optional<float> search(soft_matrix matrix, span<int> digits) const override
    {
        const float margin =
            choose(digits, [&](int x, int shift, std::vector<double>& votes) {
                const int wrap = d_prime - shift;
                for (int offset = 0; offset < wrap; ++offset)
                    votes[offset] += matrix(offset + shift, x);
                for (int offset = wrap; offset < d_prime; ++offset)
                    votes[offset] += matrix(offset - wrap, x);
            });
        return margin > 0 ? std::optional(margin) : std::nullopt;
    }

private:
    //! For each slope, `vote(x, slope * x, votes)` lets slot x vote on the offset.
    //! Returns the winner's margin.
    template <typename Vote>
    float choose(span<int> digits, Vote vote) const
    {
        leaders scores;
        std::vector<double> votes;
        for (int slope = 1; slope < d_prime; ++slope) {
            votes.assign(d_prime, 0);
            for (int x = 0; x < d_prime; ++x)
                vote(x, slope * x % d_prime, votes);
            for (int offset = 0; offset < d_prime; ++offset)
                if (scores.offer(votes[offset]))
                    std::tie(digits[0], digits[1]) = std::pair(slope - 1, offset);
        }
        return scores.margin();
    }

    int d_prime;
};

double log_size(const component_code& component)
{
    const auto& radices = component.radices();
    return std::accumulate(radices.begin(), radices.end(), 0.,
                           [](double sum, int radix) { return sum + std::log(radix); });
}

} // namespace

std::optional<float> component_code::search(soft_matrix matrix, span<int> digits) const
{
    return search_assignments(
        matrix, digits, [this](auto word, auto found) { return decode(word, found); },
        [this](const auto& found, auto word) { encode(found, word); });
}

component_code::sptr even_component(int length)
{
    return std::make_shared<even_permutations>(length);
}

component_code::sptr largest_component(int length, int distance)
{
    if (length < std::max(distance, even_distance))
        return nullptr;
    if (distance <= even_distance)
        return even_component(length);
    auto with_tail = reed_solomon_component(length, distance);
    const int prime = previous_prime(length);
    if (prime - 1 < distance)
        return with_tail;
    component_code::sptr affine = std::make_shared<affine_maps>(length, prime);
    return with_tail && log_size(*with_tail) > log_size(*affine) ? with_tail : affine;
}

int shortest_component(int distance)
{
    return distance <= even_distance ? even_distance : next_prime(distance + 1);
}

} // namespace gr::permcode
