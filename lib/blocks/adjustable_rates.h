// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/commands.h"
#include "channel/rates.h"

#include <mutex>
#include <optional>
#include <utility>

namespace gr::permcode {

//! A channel's block, whose rates a command or any thread may change by name.
template <typename Impairments, typename Block>
class adjustable_rates : public commanded<Block>
{
protected:
    explicit adjustable_rates(Impairments impairments)
        : d_impairments(std::move(impairments)), d_rates(rates_of(d_impairments))
    {
        for (const auto& rate : d_rates) {
            const std::string name(rate.first);
            this->on_command(name, [this, name](double value) { adjust(name, value); });
        }
    }

    void adjust(const std::string& name, double rate)
    {
        require(d_rates.count(name) > 0, "this channel has no rate ", name);
        check_rate(name, rate);
        const std::lock_guard lock(d_mutex);
        *d_rates.at(name) = rate;
        d_has_changed = true;
    }

    //! The impairments, if a rate was set since the last call or `in_any_case`.
    std::optional<Impairments> take_changes(bool in_any_case = false)
    {
        const std::lock_guard lock(d_mutex);
        if (std::exchange(d_has_changed, false) || in_any_case)
            return d_impairments;
        return {};
    }

private:
    std::mutex d_mutex;
    Impairments d_impairments;
    const named_rates d_rates;
    bool d_has_changed = false;
};

} // namespace gr::permcode
