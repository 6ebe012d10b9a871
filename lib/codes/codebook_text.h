// SPDX-License-Identifier: GPL-3.0-or-later
// Codebooks as people type and save them.
#pragma once

#include <gnuradio/permcode/types.h>

#include <string>
#include <vector>

namespace gr::permcode {

struct word_list {
    int length = 0;
    std::vector<symbol> symbols; //!< one word after another, counted from 0
};

//! Reads two or more different permutations of one length, a word to a line, from the
//! bytes of a file. A refusal names the line.
word_list parse_codebook(const std::string& bytes);

//! The bytes of a file of at most limits::codebook_bytes.
std::string read_codebook_file(const std::string& path);

} // namespace gr::permcode
