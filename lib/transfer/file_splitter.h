// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transfer/erasure_code.h"
#include "transfer/file_part.h"

#include <gnuradio/permcode/api.h>

namespace gr::permcode {

//! Cuts a file into the payloads of frames: its data, then repair parts.
class PERMCODE_API file_splitter
{
public:
    //! Longer frames gain little, and cost more when one is lost.
    static constexpr std::size_t preferred_payload = 180;
    static constexpr double default_repair = 0.1;
    static constexpr double largest_repair = 3; //!< fills the largest group's code

    /*!
     * \param max_payload the most that a frame can carry
     * \param repair repair parts per data part, rounded up. If not given, it is
     *        default_repair, or 0 for a file of one part.
     */
    file_splitter(bytes contents, std::size_t max_payload, std::optional<double> repair);

    std::size_t data_parts() const { return d_layout.data_parts(); }
    std::size_t parts() const { return d_parts; }
    //! The payload of part `number`, which is below parts().
    bytes payload(std::size_t number);

private:
    span<const std::uint8_t> data_of(std::size_t number) const;
    bytes repair_data(std::size_t number);

    bytes d_contents; //!< padded to whole parts
    file_layout d_layout;
    std::size_t d_parts = 0;
    std::vector<std::optional<erasure_code>> d_codes; //!< by group, made on first use
};

} // namespace gr::permcode
