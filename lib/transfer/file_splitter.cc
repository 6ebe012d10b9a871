// SPDX-License-Identifier: GPL-3.0-or-later
#include "transfer/file_splitter.h"

#include "support/require.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>
#include <cmath>

namespace gr::permcode {
namespace {

constexpr std::size_t step = erasure_code::size_step;

std::size_t count_parts(const file_layout& layout, std::optional<double> repair)
{
    const std::size_t data_parts = layout.data_parts();
    const double share =
        repair.value_or(data_parts > 1 ? file_splitter::default_repair : 0);
    // The allowance keeps 10% of 30 from rounding up to 4.
    return data_parts + std::size_t(std::ceil(share * double(data_parts) * (1 - 1e-12)));
}

//! The smallest size that needs no more parts than `room` bytes each would.
std::size_t balanced_part_size(std::size_t file_size, std::size_t room)
{
    const std::size_t parts =
        file_layout{ 0, file_size, room - room % step }.data_parts();
    const std::size_t size = (file_size + parts - 1) / parts;
    return (size + step - 1) / step * step;
}

} // namespace

file_splitter::file_splitter(bytes contents,
                             std::size_t max_payload,
                             std::optional<double> repair)
    : d_contents(std::move(contents))
{
    const std::size_t size = d_contents.size();
    require(size <= std::size_t(limits::file_bytes), "a file may have at most ",
            limits::file_bytes, " bytes; this one has ", size);
    require(!repair || (*repair >= 0 && *repair <= largest_repair),
            "repair must be from 0 to ", largest_repair * 100, "%, not ",
            repair.value_or(0) * 100, "%");
    d_layout = { file_checksum(d_contents), size, 0 };

    // The header grows with the number of parts, and that with the header.
    const std::size_t payload = std::min(max_payload, preferred_payload);
    for (std::size_t header = header_size(size, 0); d_parts == 0; ++header) {
        require(payload >= header + step, "a frame of this code carries only ",
                max_payload, " bytes, and a part of this file needs ", header + step);
        d_layout.part_size = balanced_part_size(size, payload - header);
        const std::size_t parts = count_parts(d_layout, repair);
        if (header_size(size, parts - 1) <= header)
            d_parts = parts;
    }
    d_contents.resize(data_parts() * d_layout.part_size);
    d_codes.resize(d_layout.groups());
}

bytes file_splitter::payload(std::size_t number)
{
    require(number < d_parts, "there is no part ", number, " among ", d_parts);
    if (number >= data_parts())
        return write_part({ d_layout, number, repair_data(number) });
    const auto data = data_of(number);
    return write_part({ d_layout, number, bytes(data.begin(), data.end()) });
}

span<const std::uint8_t> file_splitter::data_of(std::size_t number) const
{
    return { d_contents.data() + number * d_layout.part_size, d_layout.part_size };
}

bytes file_splitter::repair_data(std::size_t number)
{
    const std::size_t groups = d_layout.groups();
    auto& code = d_codes[number % groups];
    if (!code) {
        std::vector<erasure_code::known_part> known;
        for (std::size_t n = number % groups; n < data_parts(); n += groups)
            known.push_back({ int(n / groups), data_of(n) });
        code.emplace(std::move(known));
    }
    return code->part_at(int(number / groups));
}

} // namespace gr::permcode
