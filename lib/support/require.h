// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::permcode {

//! The arguments, printed one after another.
template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream stream;
    stream.precision(10);
    (stream << ... << parts);
    return stream.str();
}

template <typename... Parts>
[[noreturn, gnu::noinline, gnu::cold]] void refuse(const Parts&... message)
{
    throw std::invalid_argument(text(message...));
}

//! Refuses bad input. The message is put together only then.
template <typename... Parts>
void require(bool condition, const Parts&... message)
{
    if (!condition)
        refuse(message...);
}

} // namespace gr::permcode
