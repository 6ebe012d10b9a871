// SPDX-License-Identifier: GPL-3.0-or-later
#include "transfer/file_part.h"

#include "support/bits.h"
#include "transfer/erasure_code.h"

#include <gnuradio/permcode/limits.h>

#include <boost/crc.hpp>

namespace gr::permcode {
namespace {

constexpr std::size_t fixed_header_size = 5; // version and checksum
constexpr int longest_varint = 5;

void put_varint(bytes& payload, std::size_t value)
{
    for (; value >= 0x80; value >>= 7)
        payload.push_back(std::uint8_t(value | 0x80));
    payload.push_back(std::uint8_t(value));
}

std::size_t varint_size(std::size_t value)
{
    return value < 0x80 ? 1 : 1 + varint_size(value >> 7);
}

//! Takes a number off the front of `rest`.
std::optional<std::uint64_t> take_varint(span<const std::uint8_t>& rest)
{
    std::uint64_t value = 0;
    for (int i = 0; i < longest_varint && !rest.empty(); ++i) {
        const std::uint8_t byte = rest[0];
        rest = rest.subspan(1);
        value |= std::uint64_t(byte & 0x7F) << (7 * i);
        if (byte < 0x80)
            return value;
    }
    return std::nullopt;
}

} // namespace

std::uint32_t file_checksum(span<const std::uint8_t> contents)
{
    boost::crc_optimal<32, 0x1EDC6F41, 0xFFFFFFFF, 0xFFFFFFFF, true, true> crc;
    crc.process_bytes(contents.data(), contents.size());
    return crc.checksum();
}

std::size_t file_layout::data_parts() const
{
    return file_size == 0 ? 1 : ceil_div(file_size, part_size);
}

std::size_t file_layout::groups() const
{
    return ceil_div(data_parts(), group_data_limit);
}

std::size_t file_layout::data_parts_in(std::size_t group) const
{
    return ceil_div(data_parts() - group, groups());
}

std::size_t header_size(std::size_t file_size, std::size_t number)
{
    return fixed_header_size + varint_size(file_size) + varint_size(number);
}

bytes write_part(const file_part& part)
{
    bytes payload{ file_format_version };
    for (int shift = 24; shift >= 0; shift -= 8)
        payload.push_back(std::uint8_t(part.layout.checksum >> shift));
    put_varint(payload, part.layout.file_size);
    put_varint(payload, part.number);
    payload.insert(payload.end(), part.data.begin(), part.data.end());
    return payload;
}

std::optional<file_part> read_part(span<const std::uint8_t> payload)
{
    if (payload.size() < fixed_header_size || payload[0] != file_format_version ||
        payload.size() > std::size_t(limits::packet_bytes))
        return std::nullopt;

    auto rest = payload.subspan(fixed_header_size);
    const auto file_size = take_varint(rest);
    const auto number = take_varint(rest);
    if (!file_size || !number || *file_size > std::uint64_t(limits::file_bytes) ||
        rest.size() % erasure_code::size_step != 0 || rest.empty() != (*file_size == 0))
        return std::nullopt;

    file_layout layout{ 0, std::size_t(*file_size), rest.size() };
    for (const std::uint8_t byte : payload.subspan(1, 4))
        layout.checksum = layout.checksum << 8 | byte;
    if (*number / layout.groups() >= std::size_t(erasure_code::positions))
        return std::nullopt;
    return file_part{ layout, std::size_t(*number), bytes(rest.begin(), rest.end()) };
}

} // namespace gr::permcode
