// SPDX-License-Identifier: GPL-3.0-or-later
// What pickling needs of a code that came from a file.
#pragma once

#include "codes/codebook.h"

namespace gr::permcode {

//! The words in use, if `code` is of the family `table`.
PERMCODE_API const codebook* table_codebook(const code& code);

//! The table code `spec` with these words, without opening its file.
PERMCODE_API code::sptr
restore_table(const std::string& spec, span<const symbol> words, int length);

} // namespace gr::permcode
