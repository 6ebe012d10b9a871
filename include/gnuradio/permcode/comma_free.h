// SPDX-License-Identifier: GPL-3.0-or-later
// What the family `comma-free` is built from.
#pragma once

#include <gnuradio/permcode/api.h>
#include <gnuradio/permcode/types.h>

#include <vector>

namespace gr::permcode {

/*!
 * One of Levenshtein's classes, each of which corrects a deletion: the permutations whose
 * descents, at positions counted from 1, sum to `residue` modulo `length`. They are in
 * lexicographic order. `length` is from 2 to 10.
 */
PERMCODE_API std::vector<std::vector<symbol>> levenshtein_words(int length,
                                                                int residue = 0);

//! The size bound of Heymann, Ferreira and Swart for two segments, (l1 - 1)! (l2 - 1)!.
//! The classes meet it; a code uses the largest power of two of those words.
PERMCODE_API std::uint64_t comma_free_size(int l1, int l2);

} // namespace gr::permcode
