// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/faults.h"

#include <gnuradio/block.h>

#include <cmath>
#include <functional>
#include <map>

namespace gr::permcode {

/*!
 * A block with the message port `command`, which takes a pair such as (center . 120.0)
 * or a dictionary of several. Commands run in the block's thread, between calls of
 * work(). One that is malformed, unknown or refused is logged, and changes nothing.
 */
template <typename Block>
class commanded : virtual public Block
{
protected:
    commanded()
    {
        const pmt::pmt_t port = pmt::mp("command");
        this->message_port_register_in(port);
        this->set_msg_handler(port,
                              [this](const pmt::pmt_t& message) { obey_all(message); });
    }

    //! `setter` gets a finite number, where true and false are 1 and 0. It may throw.
    void on_command(const std::string& key, std::function<void(double)> setter)
    {
        d_setters[key] = std::move(setter);
    }

private:
    void obey_all(pmt::pmt_t message)
    {
        const auto starts_with_pair = [](const pmt::pmt_t& list) {
            return pmt::is_pair(list) && pmt::is_pair(pmt::car(list));
        };
        for (; starts_with_pair(message); message = pmt::cdr(message))
            obey(pmt::car(message));
        if (!pmt::is_null(message))
            obey(message);
    }

    void obey(const pmt::pmt_t& command)
    {
        try {
            require(pmt::is_pair(command) && pmt::is_symbol(pmt::car(command)),
                    "it is neither a pair of a name and a value nor a dictionary");
            const std::string key = pmt::symbol_to_string(pmt::car(command));
            const auto setter = d_setters.find(key);
            if (setter == d_setters.end())
                refuse(key, " cannot be changed here; these can:", keys());
            const double value = number_in(pmt::cdr(command));
            require(std::isfinite(value), key, " must be a finite number");
            setter->second(value);
        } catch (const std::exception& error) {
            if (worth_logging(++d_ignored))
                this->d_logger->warn("ignored a command ({} so far): {}", d_ignored,
                                     error.what());
        }
    }

    static double number_in(const pmt::pmt_t& value)
    {
        if (pmt::is_bool(value))
            return pmt::to_bool(value);
        if (pmt::is_uint64(value))
            return double(pmt::to_uint64(value));
        return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value)
                                                             : NAN;
    }

    std::string keys() const
    {
        std::string list;
        for (const auto& entry : d_setters)
            list += " " + entry.first;
        return list;
    }

    std::map<std::string, std::function<void(double)>> d_setters;
    std::uint64_t d_ignored = 0;
};

using commanded_block = commanded<gr::block>;

} // namespace gr::permcode
