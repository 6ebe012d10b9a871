// SPDX-License-Identifier: GPL-3.0-or-later
// Distances between permutations of 0..n-1. Where a permutation is required, anything
// else throws std::invalid_argument, naming the symbol at fault.
#pragma once

#include <gnuradio/permcode/api.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace gr::permcode {

//! Wider than `symbol`, because the toolbox is not limited to alphabets of tones.
using sequence = std::vector<int>;

//! Positions at which any two sequences of one length differ.
PERMCODE_API std::int64_t hamming_distance(const sequence& a, const sequence& b);

//! The fewest exchanges of neighbours that turn `a` into `b`. O(n log n).
PERMCODE_API std::int64_t kendall_distance(const sequence& a, const sequence& b);

//! The fewest exchanges of any two entries that turn `a` into `b`. O(n).
PERMCODE_API std::int64_t cayley_distance(const sequence& a, const sequence& b);

//! The fewest moves that turn `a` into `b`. O(n log n).
PERMCODE_API std::int64_t ulam_distance(const sequence& a, const sequence& b);

//! The fewest deletions and insertions that turn any sequence into any other; a
//! substitution counts as two. Between permutations it is twice the Ulam distance.
PERMCODE_API std::int64_t levenshtein_distance(const sequence& a, const sequence& b);

//! The fewest moves to the right that turn `a` into `b`; not symmetric. O(n).
PERMCODE_API std::int64_t right_moves(const sequence& a, const sequence& b);

//! Twice the least t for which `a` and `b` can meet after at most t moves to the right
//! each. O(n² d) at Ulam distance d.
PERMCODE_API std::int64_t right_translocation_distance(const sequence& a,
                                                       const sequence& b);

/*!
 * \brief The least distance between two words of a codebook.
 *
 * \param metric "hamming", "kendall", "cayley", "ulam", "levenshtein" or
 *               "right-translocation"
 * \param poll   called now and then; it may throw to end a long search
 */
PERMCODE_API std::int64_t minimum_distance(const std::vector<sequence>& words,
                                           const std::string& metric = "hamming",
                                           const std::function<void()>& poll = {});

//! Any sequence, with its entry at position `source` taken out and put back so that it
//! ends at position `target`.
PERMCODE_API sequence apply_move(sequence word, int source, int target);

//! 0 for an even permutation, 1 for an odd one.
PERMCODE_API int parity(const sequence& word);

} // namespace gr::permcode
