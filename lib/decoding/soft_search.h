// SPDX-License-Identifier: GPL-3.0-or-later
// Soft decoding for codes that are too large to list.
#pragma once

#include "decoding/assignment.h"
#include "decoding/soft_cells.h"

#include <algorithm>
#include <limits>
#include <optional>

namespace gr::permcode {

//! The two highest scores offered so far.
struct leaders {
    static constexpr double none = -std::numeric_limits<double>::infinity();
    double best = none;
    double runner_up = none;

    //! True for a new best.
    bool offer(double score)
    {
        runner_up = std::max(runner_up, std::min(score, best));
        best = std::max(best, score);
        return runner_up < score;
    }

    float margin() const { return float(std::min(best - runner_up, 1e30)); }
};

/*!
 * Gives the best permutations of `matrix` in turn to `decode(permutation, digits)`, and
 * keeps the digits whose word, by `encode(digits, word)`, scores highest. It ends when no
 * word can score higher, or its work is spent. Returns a lower bound on the reliability,
 * or nothing if no word is found or two are as good.
 */
template <typename Decode, typename Encode>
std::optional<float>
search_assignments(soft_matrix matrix, span<int> digits, Decode decode, Encode encode)
{
    constexpr int cells_to_visit = 1 << 23;
    int tries = std::clamp(cells_to_visit / int(matrix.flat().size()), 8, 256);

    assignment_search assignments(matrix);
    std::vector<int> guess(digits.size());
    std::vector<symbol> word(matrix.slots);
    std::vector<symbol> best_word;
    leaders scores;
    double bound = leaders::none; // on the words that were not reached
    while (assignments.next()) {
        if (assignments.score() < scores.best || tries-- == 0) {
            bound = std::min(assignments.score(), scores.best);
            break;
        }
        if (!decode(assignments.word(), span<int>(guess)))
            continue;
        encode(guess, span<symbol>(word));
        if (word != best_word && scores.offer(word_score(matrix, word))) {
            best_word = word;
            std::copy(guess.begin(), guess.end(), digits.begin());
        }
    }
    if (scores.best == scores.runner_up)
        return std::nullopt;
    scores.runner_up = std::max(scores.runner_up, bound);
    return scores.margin();
}

} // namespace gr::permcode
