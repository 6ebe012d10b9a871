// SPDX-License-Identifier: GPL-3.0-or-later
// From a file to the text that holds only its words and titles.
#pragma once

#include <string>
#include <string_view>

namespace gr::permcode {

//! The bytes of a file of at most limits::codebook_bytes.
std::string read_codebook_file(const std::string& path);

//! UTF-8, UTF-16 or a code page as ASCII, in which lines end with '\n'. Other characters
//! become a space if blank, and '?' otherwise.
std::string to_ascii(std::string_view bytes);

//! Blanks what surrounds a codebook's words: comments, LaTeX's commands, and the other
//! members of a JSON object. Lines keep their numbers, and LaTeX's rows end in ')'.
std::string without_markup(std::string text);

} // namespace gr::permcode
