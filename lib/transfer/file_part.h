// SPDX-License-Identifier: GPL-3.0-or-later
// The payload of a frame that carries part of a file. See docs/file-format.md.
#pragma once

#include <gnuradio/permcode/api.h>
#include <gnuradio/permcode/types.h>

#include <optional>
#include <vector>

namespace gr::permcode {

using bytes = std::vector<std::uint8_t>;

constexpr std::uint8_t file_format_version = 1;

//! CRC-32C. The frames use another polynomial, so an error that they miss shows here.
std::uint32_t file_checksum(span<const std::uint8_t> contents);

/*!
 * \brief How a file is cut up. Every part says this about its file.
 *
 * Parts are numbered from 0, data first and repair after. They are dealt in turn to the
 * groups, each of which is one erasure code, so a run of losses falls evenly on all.
 */
struct PERMCODE_API file_layout {
    static constexpr std::size_t group_data_limit = 1024;

    std::uint32_t checksum = 0;
    std::size_t file_size = 0;
    std::size_t part_size = 0; //!< a multiple of 3; 0 only for an empty file

    std::size_t data_parts() const;
    std::size_t groups() const;
    std::size_t data_parts_in(std::size_t group) const;
};

struct file_part {
    file_layout layout;
    std::size_t number = 0;
    bytes data; //!< layout.part_size of them
};

//! The bytes before the data of a part.
std::size_t header_size(std::size_t file_size, std::size_t number);

bytes write_part(const file_part& part);

//! Nothing if the payload is malformed, beyond the limits or of another version.
std::optional<file_part> read_part(span<const std::uint8_t> payload);

} // namespace gr::permcode
