// SPDX-License-Identifier: GPL-3.0-or-later
#include "algebra/bch.h"

#include "support/require.h"

#include <algorithm>
#include <numeric>

namespace gr::permcode {

using element = finite_field::element;

namespace {

//! The value at `x` of the polynomial whose coefficients are the digits of `number`.
element evaluate(const finite_field& field, int number, element x)
{
    element value = 0;
    for (element power = 1; number > 0; number /= field.characteristic()) {
        value = field.add(value, field.multiply(number % field.characteristic(), power));
        power = field.multiply(power, x);
    }
    return value;
}

//! The elements of `small` within `large`. Its x becomes the first power of alpha that is
//! a root of its polynomial.
std::vector<element> embedding(const finite_field& small, const finite_field& large)
{
    element x = 1;
    while (evaluate(large, small.polynomial(), x) != 0)
        x = large.multiply(x, large.alpha());
    std::vector<element> elements(small.order());
    for (int number = 0; number < small.order(); ++number)
        elements[number] = evaluate(large, number, x);
    return elements;
}

//! The order of the least extension of GF(q) that `suffices`, if one is small enough.
template <typename Test>
std::optional<int> least_extension(int q, Test suffices)
{
    for (int order = q; order <= finite_field::largest_order; order *= q)
        if (suffices(order))
            return order;
    return std::nullopt;
}

//! The least in which x^length - 1 has all its roots.
std::optional<int> splitting_field(int q, int length)
{
    return least_extension(q, [length](int order) { return (order - 1) % length == 0; });
}

} // namespace

//! A cyclic code, by the exponents of its generator's roots.
struct bch::design {
    int field_order = 0;
    int period = 0; //!< the length before shortening
    std::vector<int> roots;
    int distance = 1;
    // The roots include step * l for distance - 1 values of l from first_root on.
    int first_root = 1;
    int step = 1;
    bool is_narrow_sense = true;

    static design cyclic(int q, int field_order, int period, int designed_distance)
    {
        design code{ field_order, period };
        std::vector<bool> is_root(period);
        for (int leader = 1; leader < designed_distance && leader <= period; ++leader) {
            for (int root = leader % period; !is_root[root]; root = root * q % period) {
                is_root[root] = true;
                code.roots.push_back(root);
            }
        }
        while (code.distance < period && is_root[code.distance])
            ++code.distance;
        return code;
    }

    static std::optional<design> best(int q, int length, int designed_distance)
    {
        if (!as_prime_power(q) || length < 1 || designed_distance < 1)
            return std::nullopt;
        const auto least = least_extension(q, [&](int order) { return order > length; });
        if (!least)
            return std::nullopt;
        design code = cyclic(q, *least, *least - 1, designed_distance);
        if (const auto order = splitting_field(q, length)) {
            design unshortened = cyclic(q, *order, length, designed_distance);
            if (unshortened.roots.size() < code.roots.size())
                code = std::move(unshortened);
        }
        return int(code.roots.size()) < length ? std::optional(code) : std::nullopt;
    }

    static design required(int q, int length, int designed_distance)
    {
        if (auto code = best(q, length, designed_distance))
            return *code;
        refuse("no BCH code over GF(", q, ") has length ", length,
               " and designed distance ", designed_distance);
    }

    static design generated(int q, int length, span<const digit> generator)
    {
        const auto order = splitting_field(q, length);
        if (!order)
            refuse("no field of at most ", finite_field::largest_order,
                   " elements holds the roots of a cyclic code of length ", length,
                   " over GF(", q, ")");
        design code{ *order, length };
        code.is_narrow_sense = false;
        const auto& field = finite_field::of_order(code.field_order);
        const auto elements = embedding(finite_field::of_order(q), field);
        std::vector<bool> is_root(length);
        for (int exponent = 0; exponent < length; ++exponent) {
            element value = 0;
            for (const digit coefficient : generator)
                value = field.add(field.multiply(value, code.unit_root(exponent)),
                                  elements[coefficient]);
            is_root[exponent] = value == 0;
            if (value == 0)
                code.roots.push_back(exponent);
        }
        require(code.roots.size() + 1 == generator.size() && generator.size() > 1 &&
                    int(code.roots.size()) < length,
                "the generator must divide x^", length,
                " - 1, and have a degree from 1 to ", length - 1);
        code.choose_longest_run(is_root);
        return code;
    }

    void choose_longest_run(const std::vector<bool>& is_root)
    {
        for (int stride = 1; stride < period; ++stride) {
            for (int l = 0, run = 0; l < 2 * period && std::gcd(stride, period) == 1;
                 ++l) {
                run = is_root[stride * l % period] ? run + 1 : 0;
                if (run >= distance) {
                    distance = run + 1;
                    first_root = (l + 1 - run) % period;
                    step = stride;
                }
            }
        }
    }

    //! A power of the element whose order is the period.
    element unit_root(int exponent) const
    {
        return finite_field::of_order(field_order)
            .exp(exponent * ((field_order - 1) / period));
    }

    reed_solomon parent(int length) const
    {
        std::vector<element> locators(length);
        for (int j = 0; j < length; ++j)
            locators[j] = unit_root(step * (length - 1 - j) % period);
        return { finite_field::of_order(field_order), std::move(locators), first_root,
                 distance - 1 };
    }
};

bch::bch(int q, int length, int designed_distance)
    : bch(q, length, design::required(q, length, designed_distance))
{
}

bch::bch(int q, int length, span<const digit> generator)
    : bch(q, length, design::generated(q, length, generator))
{
}

bch::bch(int q, int length, const design& chosen)
    : d_digit_field(&finite_field::of_order(q)), d_parent(chosen.parent(length)),
      d_first_root(chosen.first_root), d_has_other_roots(!chosen.is_narrow_sense),
      d_element_of_digit(embedding(*d_digit_field, d_parent.field())),
      d_digit_of_element(chosen.field_order, erasure)
{
    for (int value = 0; value < q; ++value)
        d_digit_of_element[d_element_of_digit[value]] = digit(value);

    const finite_field& field = d_parent.field();
    std::vector<element> product{ 1 };
    for (const int exponent : chosen.roots) {
        const element root = chosen.unit_root(exponent);
        product.push_back(0);
        for (std::size_t k = product.size() - 1; k > 0; --k)
            product[k] = field.subtract(product[k], field.multiply(root, product[k - 1]));
    }
    for (const element coefficient : product)
        d_generator.push_back(d_digit_of_element[coefficient]);
}

int bch::dimension(int q, int length, int designed_distance)
{
    const auto code = design::best(q, length, designed_distance);
    return code ? length - int(code->roots.size()) : 0;
}

bch bch::shortened(int digits) const
{
    require(digits >= 0 && digits < dimension(), "a BCH code with ", dimension(),
            " message digits cannot lose ", digits);
    const auto& locators = d_parent.locators();
    bch shorter = *this;
    shorter.d_parent = { d_parent.field(),
                         { locators.begin() + digits, locators.end() },
                         d_first_root,
                         d_parent.checks() };
    return shorter;
}

std::vector<digit> bch::parity_checks() const
{
    // Column j is the remainder of x^(length - 1 - j), divided by the generator.
    const int checks = length() - dimension();
    std::vector<digit> rows(checks * length());
    std::vector<digit> rest(checks + 1);
    rest[std::max(checks - 1, 0)] = 1;
    for (int j = length(); j-- > 0;) {
        const digit quotient = rest[0];
        for (int k = 0; k < checks; ++k) {
            rows[k * length() + j] = rest[k];
            rest[k] = digit(field().subtract(
                rest[k + 1], field().multiply(quotient, d_generator[k + 1])));
        }
    }
    return rows;
}

bool bch::is_codeword(span<const element> elements) const
{
    std::vector<digit> word;
    for (const element value : elements)
        word.push_back(d_digit_of_element[value]);
    std::vector<digit> encoded = word;
    encode(encoded);
    return encoded == word;
}

void bch::encode(span<digit> word) const
{
    require(int(word.size()) == length(), "this BCH code has ", length(), " digits, not ",
            word.size());
    const finite_field& field = *d_digit_field;
    const int message = dimension(), terms = int(d_generator.size());

    // Long division of the message, moved up, by the generator.
    std::vector<digit> rest(word.begin(), word.begin() + message);
    rest.resize(word.size());
    for (int i = 0; i < message; ++i) {
        const digit quotient = rest[i];
        if (field.order() == 2) {
            for (int k = 1; k < terms; ++k)
                rest[i + k] = digit(rest[i + k] ^ (quotient & d_generator[k]));
        } else {
            for (int k = 1; k < terms; ++k)
                rest[i + k] = digit(field.subtract(
                    rest[i + k], field.multiply(quotient, d_generator[k])));
        }
    }
    for (int i = message; i < length(); ++i)
        word[i] = digit(field.negate(rest[i]));
}

bool bch::correct(span<digit> word) const
{
    thread_local struct {
        std::vector<element> elements, syndromes;
        std::vector<int> erased;
        errata found;
    } workspace;
    auto& [elements, syndromes, erased, found] = workspace;

    elements.resize(word.size());
    syndromes.resize(d_parent.checks());
    erased.clear();
    for (std::size_t j = 0; j < word.size(); ++j) {
        const bool known = std::size_t(word[j]) < d_element_of_digit.size();
        elements[j] = known ? d_element_of_digit[word[j]] : 0;
        if (!known)
            erased.push_back(int(j));
    }
    d_parent.find_syndromes(elements, syndromes);
    if (!d_parent.find_errata(syndromes, erased, found))
        return false;
    for (const element value : found.values)
        if (d_digit_of_element[value] == erasure)
            return false;
    d_parent.repair(elements, found);
    if (d_has_other_roots && !is_codeword(elements))
        return false;
    for (const int position : found.positions)
        word[position] = d_digit_of_element[elements[position]];
    return true;
}

} // namespace gr::permcode
