// SPDX-License-Identifier: GPL-3.0-or-later
// BCH codes under the shift maps of Chee and Purkayastha, "Efficient Decoding of
// Permutation Codes Obtained from Distance Preserving Maps".
#include "codes/family_table.h"
#include "codes/maps/mapped_code.h"
#include "support/bits.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

//! The paper proves that q = 2 and 3 preserve distance. The rest is what exhaustive
//! searches have shown; its conjecture for all q is false.
int guaranteed_distance(int q, int n, int outer_distance)
{
    if (q == 3 && n <= 127)
        return outer_distance + 1;
    const int longest_checked = q == 4 ? 9 : q <= 8 ? 7 : q == 16 ? 4 : 0;
    return q <= 3 || n <= longest_checked ? std::max(outer_distance, 2) : 0;
}

std::string promise(int q, int outer_distance)
{
    if (outer_distance == 1)
        return "nothing";
    return q <= 3 ? text("up to ", outer_distance - 1,
                         " erasures; errors without a guarantee")
                  : "errors and erasures without a guarantee";
}

code::sptr make_shift(spec_reader& spec)
{
    const int q = spec.integer("q", 2, limits::map_radix);
    const auto outer =
        outer_code::read(spec, q, (limits::alphabet_size - q) / ceil_log2(q) + 1);
    const int window = spec.integer("window", 0, limits::alphabet_size, 0);
    const auto decoder = spec.decoder();
    spec.check(q <= 3 || (window == 0 && decoder != "erasures"),
               "window and decoder=erasures need q = 2 or 3, not ", q);

    map_decoding decoding{ decoder == "trellis" ? map_decoding::nearer_of_both
                                                : map_decoding::estimator_only };
    decoding.vote.window = window;
    decoding.vote.erasures_only = decoder == "erasures";
    decoding.has_exact_trellis = q <= 3;

    code_properties properties;
    properties.spec = spec.canonical();
    properties.distance = guaranteed_distance(q, outer.length(), outer.distance());
    properties.corrects = promise(q, outer.distance());
    return make_mapped_code(properties, shift_map(q, outer.length()), outer, decoding);
}

} // namespace

family shift_family()
{
    return { "shift",
             "BCH code under a map that shifts prefixes cyclically",
             { "q", "n", "d", "generator", "window" },
             { "shift:q=3,n=26,d=5", "shift:q=2,n=31,d=7,window=5,decoder=paper",
               "shift:q=3,n=50,d=1,decoder=erasures", "shift:q=2,n=1,d=1",
               "shift:q=4,n=15,d=5", "shift:q=9,n=10,d=3", "shift:q=6,n=3,d=1",
               "shift:q=3,n=8,generator=1/0/2/1/1/1" },
             make_shift,
             { "trellis", "paper", "erasures" } };
}

} // namespace gr::permcode
