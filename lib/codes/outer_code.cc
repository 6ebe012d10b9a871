// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/outer_code.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int largest_bch_radix = 16;

//! The codes closest to one that does not exist: as long, and as strong.
std::string nearest_codes(int q, int n, int d, int most_length, int least_digits)
{
    int lower_d = std::min(d, n);
    while (bch::dimension(q, n, lower_d) < least_digits)
        --lower_d;
    std::string names = text("n=", n, ",d=", lower_d);
    for (int longer = std::max(n + 1, d); longer <= most_length; ++longer)
        if (bch::dimension(q, longer, d) >= least_digits)
            return text(names, " and n=", longer, ",d=", d);
    return names;
}

//! The coefficients come lowest degree first. A word does too, so to `bch`, which reads
//! both from the highest, this is the reversed code of the reversed generator.
bch cyclic_code(spec_reader& spec, int q, int n)
{
    const auto generator = parse_numbers(spec.verbatim("generator"), 10, 0, q - 1);
    spec.check(!generator.empty(), "generator must be digits from 0 to ", q - 1,
               ", lowest degree first, such as 1/0/1/1/1");
    return spec.quoting([&] {
        return bch(q, n, std::vector<digit>(generator.begin(), generator.end()));
    });
}

} // namespace

outer_code::outer_code(int q, int length, std::optional<bch> protection)
    : d_radix(q), d_length(length), d_bch(std::move(protection)),
      d_packing(std::vector<int>(d_bch ? d_bch->dimension() : length, q))
{
}

outer_code outer_code::read(spec_reader& spec, int q, int most_length, int least_digits)
{
    const int n = spec.integer("n", least_digits, most_length);
    const bool is_cyclic = spec.has("generator");
    const int d = spec.integer("d", 1, limits::alphabet_size,
                               is_cyclic ? std::optional(0) : std::nullopt);
    if (d == 1 && !is_cyclic)
        return { q, n, std::nullopt };
    spec.check(q <= largest_bch_radix && as_prime_power(q).has_value(),
               "BCH codes have q = 2, 3, 4, 5, 7, 8, 9, 11, 13 or 16, not ", q,
               "; d=1 gives the map alone");
    if (is_cyclic) {
        bch code = cyclic_code(spec, q, n);
        spec.check(d <= code.distance(), "this generator has the designed distance ",
                   code.distance(), ", not ", d);
        return { q, n, std::move(code) };
    }
    if (bch::dimension(q, n, d) < least_digits)
        spec.fail(
            "no BCH code over GF(", q, ") has length ", n, " and designed distance ", d,
            least_digits > 1 ? text(" with ", least_digits, " message digits or more")
                             : "",
            "; nearest: ", nearest_codes(q, n, d, most_length, least_digits));
    return { q, n, bch(q, n, d) };
}

outer_code outer_code::read_reed_solomon(spec_reader& spec, int q)
{
    const int n = spec.integer("n", 2, q - 1);
    return { q, n, bch(q, n, n - spec.integer("k", 1, n - 1) + 1) };
}

outer_code outer_code::shortened(int digits) const
{
    return { d_radix, d_length - digits,
             d_bch ? std::optional(d_bch->shortened(digits)) : std::nullopt };
}

std::vector<digit> outer_code::encode(span<const bit> bits) const
{
    std::vector<int> message(d_packing.digits());
    d_packing.split(bits, message);
    std::vector<digit> word(d_length);
    std::copy(message.begin(), message.end(), word.begin());
    if (d_bch)
        d_bch->encode(word);
    return word;
}

bool outer_code::correct(span<digit> word) const
{
    return d_bch ? d_bch->correct(word)
                 : std::count(word.begin(), word.end(), erasure) == 0;
}

bool outer_code::read_message(span<const digit> word, span<bit> bits) const
{
    return d_packing.join(
        std::vector<int>(word.begin(), word.begin() + d_packing.digits()), bits);
}

codeword_search outer_code::search(soft_digits digits,
                                   bool additive,
                                   std::function<double(span<const digit>)> score) const
{
    auto& losses = digits.scores;
    std::transform(losses.begin(), losses.end(), losses.begin(), std::negate());
    const double top = score(digits.best);
    codeword_search found(d_bch.value(), std::move(losses), std::move(digits.best),
                          additive,
                          [this, top, score = std::move(score)](span<const digit> word) {
                              return d_packing.holds(word) ? top - score(word) : HUGE_VAL;
                          });
    found.erase_weakest();
    return found;
}

} // namespace gr::permcode
