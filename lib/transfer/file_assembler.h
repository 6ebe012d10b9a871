// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transfer/file_part.h"

#include <gnuradio/permcode/api.h>
#include <gnuradio/permcode/limits.h>

#include <deque>
#include <list>
#include <map>
#include <string>

namespace gr::permcode {

//! A file, or as much of it as arrived.
struct PERMCODE_API received_file {
    struct piece {
        std::size_t offset = 0;
        bytes data;
    };

    std::size_t size = 0;
    std::uint32_t checksum = 0; //!< as announced by the sender
    bool complete = false;      //!< nothing is missing, and the checksum agrees
    std::size_t repaired_parts = 0;
    //! In order, and never adjoining. A complete file has exactly one.
    std::vector<piece> pieces;

    //! The gaps, each as its first byte and the one after its last.
    std::vector<std::pair<std::size_t, std::size_t>> missing() const;
    //! What is wrong with a file that is not complete, in words.
    std::string fault() const;
};

/*!
 * \brief Puts files together from parts that come in any order, mixed or repeated.
 *
 * Memory follows what has arrived, never what a header announces. When it runs short,
 * the file that has been silent for longest is given up.
 */
class PERMCODE_API file_assembler
{
public:
    static constexpr std::size_t open_file_limit = 64;
    static constexpr std::size_t remembered_file_limit = 4096;
    static constexpr std::size_t default_memory = std::size_t(2) * limits::file_bytes;

    explicit file_assembler(std::size_t memory = default_memory) : d_memory(memory) {}

    //! Takes a frame's payload. Returns the files that it completes or displaces.
    std::vector<received_file> push(span<const std::uint8_t> payload);
    //! Gives up the files that are still open, and forgets those already delivered.
    std::vector<received_file> finish();

    std::uint64_t malformed_parts() const { return d_malformed; }
    //! Parts in another version of the format.
    std::uint64_t unknown_version_parts() const { return d_unknown_version; }

private:
    //! The parts of one erasure code, by position. It keeps no more than it needs.
    using group = std::map<int, bytes>;
    struct open_file {
        file_layout layout;
        std::map<std::size_t, group> groups;
        std::size_t parts = 0;
    };

    open_file& open(const file_layout& layout);
    received_file close(std::list<open_file>::iterator file);
    bool was_delivered(const file_layout& layout) const;
    std::size_t memory_used() const;

    std::size_t d_memory;
    std::list<open_file> d_open; //!< the most recently heard comes last
    std::deque<file_layout> d_delivered;
    std::uint64_t d_malformed = 0;
    std::uint64_t d_unknown_version = 0;
};

} // namespace gr::permcode
