// SPDX-License-Identifier: GPL-3.0-or-later
#include "transfer/file_assembler.h"

#include "support/require.h"
#include "transfer/erasure_code.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr std::size_t bookkeeping_per_part = 96; // a map's node and the allocator's share
constexpr std::size_t ranges_named = 20;

bool same_contents(const file_layout& a, const file_layout& b)
{
    return a.checksum == b.checksum && a.file_size == b.file_size;
}

//! Adds the data parts that `parts` lacks, if it has enough. Returns how many.
std::size_t repair(std::map<int, bytes>& parts, std::size_t data_parts)
{
    if (parts.size() < data_parts || parts.rbegin()->first < int(data_parts))
        return 0;
    std::vector<erasure_code::known_part> known;
    known.reserve(parts.size());
    for (const auto& [position, data] : parts)
        known.push_back({ position, data });
    const erasure_code code(std::move(known));
    for (int position = 0; position < int(data_parts); ++position)
        if (parts.count(position) == 0)
            parts.emplace(position, code.part_at(position));
    return parts.size() - data_parts;
}

void append(received_file& file, std::size_t offset, const bytes& data)
{
    auto& pieces = file.pieces;
    if (pieces.empty() || pieces.back().offset + pieces.back().data.size() != offset)
        pieces.push_back({ offset, {} });
    const auto unpadded = std::ptrdiff_t(std::min(data.size(), file.size - offset));
    pieces.back().data.insert(pieces.back().data.end(), data.begin(),
                              data.begin() + unpadded);
}

} // namespace

std::vector<std::pair<std::size_t, std::size_t>> received_file::missing() const
{
    std::vector<std::pair<std::size_t, std::size_t>> gaps;
    std::size_t reached = 0;
    for (const piece& next : pieces) {
        if (next.offset > reached)
            gaps.emplace_back(reached, next.offset);
        reached = next.offset + next.data.size();
    }
    if (reached < size)
        gaps.emplace_back(reached, size);
    return gaps;
}

std::string received_file::fault() const
{
    const auto gaps = missing();
    if (gaps.empty())
        return complete ? "" : "its checksum is wrong";
    std::string words = "missing bytes ";
    for (std::size_t i = 0; i < std::min(gaps.size(), ranges_named); ++i)
        words += text(i == 0 ? "" : ", ", gaps[i].first, "-", gaps[i].second - 1);
    if (gaps.size() > ranges_named)
        words += text(" and ", gaps.size() - ranges_named, " more ranges");
    return words;
}

std::vector<received_file> file_assembler::push(span<const std::uint8_t> payload)
{
    auto part = read_part(payload);
    if (!part) {
        const bool foreign = !payload.empty() && payload[0] != file_format_version;
        ++(foreign ? d_unknown_version : d_malformed);
        return {};
    }
    const file_layout& layout = part->layout;
    if (was_delivered(layout))
        return {};

    open_file& file = open(layout);
    const std::size_t group_number = part->number % layout.groups();
    group& parts = file.groups[group_number];
    if (parts.size() < layout.data_parts_in(group_number)) {
        const int position = int(part->number / layout.groups());
        file.parts += parts.emplace(position, std::move(part->data)).second ? 1 : 0;
    }

    std::vector<received_file> closed;
    if (file.parts == layout.data_parts())
        closed.push_back(close(std::prev(d_open.end())));
    while (d_open.size() > open_file_limit || memory_used() > d_memory)
        closed.push_back(close(d_open.begin()));
    return closed;
}

std::vector<received_file> file_assembler::finish()
{
    std::vector<received_file> closed;
    while (!d_open.empty())
        closed.push_back(close(d_open.begin()));
    d_delivered.clear();
    return closed;
}

file_assembler::open_file& file_assembler::open(const file_layout& layout)
{
    const auto found = std::find_if(d_open.begin(), d_open.end(), [&](const auto& file) {
        return same_contents(file.layout, layout) &&
               file.layout.part_size == layout.part_size;
    });
    if (found == d_open.end())
        d_open.push_back({ layout });
    else
        d_open.splice(d_open.end(), d_open, found);
    return d_open.back();
}

received_file file_assembler::close(std::list<open_file>::iterator file)
{
    const file_layout layout = file->layout;
    received_file result{ layout.file_size, layout.checksum };
    std::map<std::size_t, bytes> data_parts;
    for (auto& [group_number, parts] : file->groups) {
        const std::size_t wanted = layout.data_parts_in(group_number);
        result.repaired_parts += repair(parts, wanted);
        for (auto& [position, data] : parts)
            if (position < int(wanted))
                data_parts[position * layout.groups() + group_number] = std::move(data);
        parts.clear();
    }
    d_open.erase(file);

    for (const auto& [number, data] : data_parts)
        append(result, number * layout.part_size, data);
    result.complete = data_parts.size() == layout.data_parts() &&
                      file_checksum(result.pieces.front().data) == layout.checksum;
    if (result.complete) {
        // The same file may also be open in parts of another size.
        d_open.remove_if(
            [&](auto& other) { return same_contents(other.layout, layout); });
        d_delivered.push_back(layout);
        if (d_delivered.size() > remembered_file_limit)
            d_delivered.pop_front();
    }
    return result;
}

bool file_assembler::was_delivered(const file_layout& layout) const
{
    return std::any_of(d_delivered.rbegin(), d_delivered.rend(),
                       [&](const auto& other) { return same_contents(other, layout); });
}

std::size_t file_assembler::memory_used() const
{
    std::size_t total = 0;
    for (const open_file& file : d_open)
        total += file.parts * (file.layout.part_size + bookkeeping_per_part);
    return total;
}

} // namespace gr::permcode
