// SPDX-License-Identifier: GPL-3.0-or-later
#include "algebra/mixed_radix.h"
#include "support/bits.h"

#include <boost/multiprecision/cpp_int.hpp>

#include <numeric>

namespace gr::permcode {
namespace {

using boost::multiprecision::cpp_int;

constexpr std::size_t word_bits = 64;

cpp_int number_of(span<const bit> bits)
{
    const std::size_t head = bits.size() % word_bits;
    cpp_int number = pack_bits(bits.first(head));
    for (std::size_t i = head; i < bits.size(); i += word_bits) {
        number <<= word_bits;
        number |= pack_bits(bits.subspan(i, word_bits));
    }
    return number;
}

void write_bits(cpp_int number, span<bit> bits)
{
    for (std::size_t end = bits.size(); end > 0; number >>= word_bits) {
        const std::size_t count = std::min(end, word_bits);
        end -= count;
        unpack_bits(std::uint64_t(number & ~std::uint64_t(0)), bits.subspan(end, count));
    }
}

} // namespace

mixed_radix::mixed_radix(std::vector<int> radices) : d_radices(std::move(radices))
{
    cpp_int size = 1;
    for (int i = 0; i < digits(); ++i) {
        const std::uint64_t radix = d_radices[i];
        if (d_groups.empty() || d_groups.back().radix > ~std::uint64_t(0) / radix)
            d_groups.push_back({ i, i, 1 });
        d_groups.back().end = i + 1;
        d_groups.back().radix *= radix;
        size *= radix;
    }
    d_bits = int(msb(size));
    d_highest.resize(digits());
    split(std::vector<bit>(d_bits, 1), d_highest);
}

void mixed_radix::split(span<const bit> bits, span<int> digits) const
{
    cpp_int number = number_of(bits);
    cpp_int quotient;
    cpp_int remainder;
    for (auto part = d_groups.rbegin(); part != d_groups.rend(); ++part) {
        divide_qr(number, cpp_int(part->radix), quotient, remainder);
        number.swap(quotient);
        auto value = std::uint64_t(remainder);
        for (int i = part->end; i-- > part->first; value /= d_radices[i])
            digits[i] = int(value % d_radices[i]);
    }
}

bool mixed_radix::join(span<const int> digits, span<bit> bits) const
{
    if (!holds(digits))
        return false;
    cpp_int number = 0;
    for (const group& part : d_groups) {
        std::uint64_t value = 0;
        for (int i = part.first; i < part.end; ++i)
            value = value * d_radices[i] + digits[i];
        number *= part.radix;
        number += value;
    }
    write_bits(std::move(number), bits);
    return true;
}

std::vector<int> factorial_radices(int length, int lowest)
{
    std::vector<int> radices(std::max(length - lowest + 1, 0));
    std::iota(radices.rbegin(), radices.rend(), lowest);
    return radices;
}

} // namespace gr::permcode
