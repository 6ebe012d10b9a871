// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/body_format.h"

#include "support/bits.h"
#include "support/require.h"

#include <gnuradio/permcode/limits.h>

#include <boost/crc.hpp>

namespace gr::permcode {
namespace {

// These bound what a header can make a receiver store.
constexpr std::int64_t most_slots = 1 << 16;
constexpr std::int64_t most_cells = 1 << 21;
// Short blocks need more than their share of checks, as their errors average out less.
constexpr int check_allowance_bytes = 14;

std::vector<bit> bits_of(span<const std::uint8_t> bytes)
{
    std::vector<bit> bits(8 * bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i)
        unpack_bits(bytes[i], { &bits[8 * i], 8 });
    return bits;
}

//! Encodes `blocks` blocks from the front of `bytes`.
std::vector<symbol>
encode_blocks(const code& code, span<const std::uint8_t> bytes, int blocks)
{
    const std::vector<bit> bits = bits_of(bytes);
    const std::size_t in = code.message_bits();
    const std::size_t out = code.block_symbols();
    std::vector<symbol> symbols(blocks * out);
    for (int block = 0; block < blocks; ++block)
        code.encode({ &bits[block * in], in }, { &symbols[block * out], out });
    return symbols;
}

std::uint32_t fingerprint(const code& code)
{
    constexpr int blocks = 16;
    boost::crc_32_type crc;
    const auto add = [&](int value) {
        crc.process_byte(value >> 8 & 255);
        crc.process_byte(value & 255);
    };
    add(code.alphabet_size());
    for (const symbol tone :
         encode_blocks(code, whitening(2 * code.message_bits()), blocks))
        add(tone);
    return crc.checksum();
}

} // namespace

reed_solomon outer_block::code() const
{
    return { finite_field::of_order(256), size(), check_bytes };
}

std::array<std::uint8_t, checksum_bytes>
running_checksum(const frame_header& header, span<const std::uint8_t> payload)
{
    boost::crc_32_type crc;
    const auto packed = header.pack();
    crc.process_bytes(packed.data(), packed.size());
    crc.process_bytes(payload.data(), payload.size());
    const std::uint32_t sum = crc.checksum();
    return { std::uint8_t(sum >> 24), std::uint8_t(sum >> 16), std::uint8_t(sum >> 8),
             std::uint8_t(sum) };
}

byte_string whitening(int count)
{
    byte_string bytes(count);
    std::uint32_t state = 0;
    for (auto& byte : bytes) {
        state = state * 1664525 + 1013904223;
        byte = state >> 24;
    }
    return bytes;
}

int code_id(const link_profile& profile, const code& code)
{
    const std::uint32_t print = fingerprint(code);
    return print == fingerprint(*profile.inner_code) ? 0 : 1 + int(print % 63);
}

body_format::body_format(const link_profile& profile, const code::sptr& code)
    : d_profile(&profile), d_code(code ? code : profile.inner_code),
      d_code_id(permcode::code_id(profile, *d_code)),
      d_uses_word_book(fingerprint(*d_code) == fingerprint(*byte_code())),
      d_max_payload(find_max_payload())
{
    require(d_max_payload > 0, d_code->spec(),
            " is too slow or too wide for the link: a ", "frame has at most ", most_slots,
            " slots and ", most_cells, " cells");
}

int body_format::find_max_payload() const
{
    const std::int64_t room = std::min(most_slots, most_cells / grid_tones());
    int bytes = 0;
    while (bytes < limits::packet_bytes && slots(bytes + 1) <= room)
        ++bytes;
    return bytes;
}

std::vector<outer_block> body_format::outer_blocks(int payload_bytes) const
{
    const int count = std::max(1, ceil_div(payload_bytes, d_profile->longest_block));
    std::vector<outer_block> blocks;
    for (int i = 0; i < count; ++i) {
        const int share = payload_bytes / count + (i < payload_bytes % count);
        blocks.push_back(
            { share, 2 * ceil_div(share + checksum_bytes + check_allowance_bytes,
                                  d_profile->bytes_per_check_pair) });
    }
    return blocks;
}

int body_format::coded_bytes(int payload_bytes) const
{
    int total = 0;
    for (const outer_block& block : outer_blocks(payload_bytes))
        total += block.size();
    return total;
}

int body_format::inner_blocks(int payload_bytes) const
{
    return ceil_div(8 * coded_bytes(payload_bytes), d_code->message_bits());
}

int body_format::slots(int payload_bytes) const
{
    return inner_blocks(payload_bytes) * d_code->length();
}

byte_string body_format::protect(const frame_header& header,
                                 span<const std::uint8_t> payload) const
{
    byte_string coded;
    std::size_t done = 0;
    for (const outer_block& block : outer_blocks(int(payload.size()))) {
        const auto share = payload.subspan(done, block.payload_bytes);
        done += share.size();
        const auto checksum = running_checksum(header, payload.first(done));
        std::vector<reed_solomon::element> word(share.begin(), share.end());
        word.insert(word.end(), checksum.begin(), checksum.end());
        word.resize(block.size());
        block.code().encode(word);
        coded.insert(coded.end(), word.begin(), word.end());
    }
    return coded;
}

std::vector<symbol> body_format::encode(const frame_header& header,
                                        span<const std::uint8_t> payload) const
{
    const int blocks = inner_blocks(int(payload.size()));
    const byte_string coded = protect(header, payload);
    byte_string bytes = whitening(ceil_div(blocks * d_code->message_bits(), 8));
    for (std::size_t i = 0; i < coded.size(); ++i)
        bytes[i] ^= coded[i];

    if (!d_uses_word_book)
        return encode_blocks(*d_code, bytes, blocks);
    std::vector<symbol> symbols;
    for (int i = 0; i < blocks; ++i)
        append_word(head_words + i, bytes[i], symbols);
    return symbols;
}

} // namespace gr::permcode
