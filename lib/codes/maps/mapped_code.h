// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/outer_code.h"

#include <gnuradio/permcode/code.h>

namespace gr::permcode {

//! How a mapped code decodes. Symbols always go to the map's estimator first.
struct map_decoding {
    enum {
        estimator_only,
        trellis_on_failure,
        nearer_of_both, //!< for estimators that can turn one error into several
    } hard;
    vote_options vote = {};
    bool has_exact_trellis = true;
};

//! An outer code whose words go through a map. `properties` gives the spec, the distance
//! and the promise.
code::sptr make_mapped_code(code_properties properties,
                            digit_map::sptr map,
                            outer_code outer,
                            map_decoding decoding);

} // namespace gr::permcode
