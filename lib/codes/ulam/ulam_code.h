// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/families/numbered_code.h"
#include "codes/spec.h"

namespace gr::permcode {

struct ulam_promise {
    std::string spec;
    int length = 0;
    int distance = 0;
    int radius = 0; //!< the most edits that the decoder repairs
    std::string corrects;
};

//! The promise of a code of distance 2 * moves + 1. Read every key of `spec` first.
ulam_promise corrects_moves(const spec_reader& spec, int length, int moves);

/*!
 * \brief What the codes in the Ulam metric share.
 *
 * A family guesses digits from what was received. A guess counts only if its word is
 * within the radius of the input, so no family can return a word from further away.
 */
class ulam_code : public numbered_code
{
protected:
    ulam_code(const ulam_promise& promise, std::vector<int> radices);

    int radius() const { return d_radius; }

private:
    virtual int guesses() const { return 1; }
    //! `received` has no erasures and no repeats, and lacks at most `radius` symbols.
    virtual bool
    guess(span<const symbol> received, int attempt, span<int> digits) const = 0;

    bool read(span<const symbol> word, span<int> digits) const final
    {
        return guess(word, 0, digits);
    }
    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const final;

    int d_radius;
};

} // namespace gr::permcode
