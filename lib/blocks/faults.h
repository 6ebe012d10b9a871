// SPDX-License-Identifier: GPL-3.0-or-later
// How blocks refuse a missing code, and report what goes wrong while they run.
#pragma once

#include "support/require.h"

#include <gnuradio/logger.h>
#include <gnuradio/permcode/code.h>

namespace gr::permcode {

inline const code& checked(const code::sptr& code)
{
    require(code != nullptr, "this block needs a code; see make_code");
    return *code;
}

//! Runs `work`, which calls a code. If that is a user's own and fails, logs why and
//! returns true. The block should then end its stream: an exception would leave the
//! others waiting.
template <typename Work>
bool code_failed(gr::logger& log, Work work)
{
    try {
        work();
        return false;
    } catch (const code_error& error) {
        log.error("{}", error.what());
        return true;
    }
}

//! True for the 1st, 2nd, 4th, 8th... event, so that a flood does not flood the log too.
inline bool worth_logging(std::uint64_t count) { return (count & (count - 1)) == 0; }

} // namespace gr::permcode
