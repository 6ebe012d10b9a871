// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/spec.h"

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

//! What a file in families/ says about the family that it implements.
struct family {
    std::string name;
    std::string summary;
    std::vector<std::string> keys;
    //! Specs for the contract test, covering each variant. Users are shown the first.
    std::vector<std::string> examples;
    code::sptr (*make)(spec_reader& spec);
    //! See family_info::decoders.
    std::vector<std::string> decoders = {};
};

const std::vector<family>& family_table();

//! Every example of every family, for the tests that must cover them all.
PERMCODE_API std::vector<std::string> example_specs();

} // namespace gr::permcode
