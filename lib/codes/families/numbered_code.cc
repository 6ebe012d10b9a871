// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/families/numbered_code.h"

#include "decoding/soft_search.h"

namespace gr::permcode {
namespace {

code_properties carrying(const mixed_radix& message, code_properties properties)
{
    properties.message_bits = message.bits();
    properties.alphabet_size = properties.length;
    return properties;
}

} // namespace

numbered_code::numbered_code(code_properties properties, mixed_radix message)
    : listable_code(carrying(message, std::move(properties))),
      d_message(std::move(message))
{
}

void numbered_code::encode_block(span<const bit> bits, span<symbol> symbols) const
{
    std::vector<int> digits(d_message.digits());
    d_message.split(bits, digits);
    build(digits, symbols);
}

std::optional<float> numbered_code::search(soft_matrix matrix, span<int> digits) const
{
    return search_assignments(
        matrix, digits,
        [this](auto word, auto found) {
            return read(word, found) && d_message.holds(found);
        },
        [this](const auto& found, auto word) { build(found, word); });
}

decode_status numbered_code::search_matrix(soft_matrix matrix, span<bit> bits) const
{
    std::vector<int> digits(d_message.digits());
    const auto reliability = search(matrix, digits);
    if (!d_message.join(digits, bits) || !reliability)
        return {};
    std::vector<symbol> word(length());
    build(digits, word);
    return { true, slots_overruled(matrix, word), *reliability };
}

} // namespace gr::permcode
