// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/codebook.h"
#include "codes/table/table_words.h"

namespace gr::permcode {

//! The user's own codebook: message u is its u-th word.
class PERMCODE_API table_code final : public listed_code
{
public:
    //! `spec` names the words and chooses the decoder. No file is opened.
    static code::sptr make(const std::string& spec, table_words words);

    table_code(code_properties properties,
               codebook book,
               const std::string& decoder,
               table_words remarks)
        : listed_code(std::move(properties), std::move(book), decoder),
          d_notes(std::move(remarks.notes)), d_warnings(std::move(remarks.warnings))
    {
    }

    //! What was read.
    const std::vector<std::string>& notes() const { return d_notes; }
    //! What may not be as the user meant.
    const std::vector<std::string>& warnings() const { return d_warnings; }

private:
    std::vector<std::string> d_notes;
    std::vector<std::string> d_warnings;
};

} // namespace gr::permcode
