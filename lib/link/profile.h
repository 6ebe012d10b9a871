// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

//! How a frame's body is protected.
struct link_profile {
    int id; //!< as in the header
    std::string name;
    code::sptr inner_code;
    int bytes_per_check_pair; //!< the outer code has two check bytes for each this many
    int longest_block;        //!< payload bytes under one outer codeword
};

const std::vector<link_profile>& link_profiles();
//! Throws std::invalid_argument if there is none of that name.
const link_profile& profile_named(const std::string& name);

} // namespace gr::permcode
