// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/symbol_impairer.h"

#include "channel/rates.h"

#include <gnuradio/permcode/limits.h>

#include <algorithm>

namespace gr::permcode {

symbol_impairer::symbol_impairer(int alphabet_size,
                                 const symbol_impairments& faults,
                                 random_source random)
    : d_alphabet_size(alphabet_size), d_faults(faults), d_random(random)
{
    require(alphabet_size >= 2 && alphabet_size <= limits::alphabet_size,
            "alphabet_size must be from 2 to ", limits::alphabet_size, ", not ",
            alphabet_size);
    for (const auto& [name, rate] : rates_of(d_faults))
        check_rate(name, *rate);
    for (const auto& [name, value] : { std::pair{ "move_span", faults.move_span },
                                       { "burst_length", faults.burst_length } })
        require(value >= 1 && value <= limits::block_length, name, " must be from 1 to ",
                limits::block_length, " symbols, not ", value);
}

void symbol_impairer::send(span<const symbol> symbols, std::vector<symbol>& received)
{
    for (const symbol value : symbols) {
        if (happens(d_faults.insertion_rate))
            emit(any_symbol(), received);
        const symbol heard =
            altered(value >= 0 && value < d_alphabet_size ? value : erasure);
        if (!happens(d_faults.deletion_rate))
            emit(heard, received);
    }
}

symbol symbol_impairer::altered(symbol value)
{
    if (value != erasure && happens(d_faults.substitution_rate))
        value =
            symbol((value + 1 + d_random.below(d_alphabet_size - 1)) % d_alphabet_size);
    if (value > 0 && happens(d_faults.downward_rate))
        value = symbol(d_random.below(value));
    if (happens(d_faults.burst_rate))
        d_burst_left = d_faults.burst_length;
    if (d_burst_left > 0) {
        --d_burst_left;
        value = any_symbol();
    }
    return happens(d_faults.erasure_rate) ? erasure : value;
}

void symbol_impairer::emit(symbol value, std::vector<symbol>& received)
{
    if (d_faults.move_rate + d_faults.right_move_rate == 0)
        return received.push_back(value);

    std::int64_t turn = d_turn += 2;
    const bool either_way = happens(d_faults.move_rate);
    if (either_way || happens(d_faults.right_move_rate)) {
        const int past = 2 * (1 + d_random.below(d_faults.move_span)) + 1;
        turn += !either_way || d_random.chance(0.5) ? past : -past;
    }
    const auto later =
        std::find_if(d_held.rbegin(), d_held.rend(),
                     [turn](const queued& item) { return item.turn <= turn; });
    d_held.insert(later.base(), { turn, value });
    for (; int(d_held.size()) > 2 * d_faults.move_span; d_held.pop_front())
        received.push_back(d_held.front().value);
}

void symbol_impairer::flush(std::vector<symbol>& received)
{
    for (; !d_held.empty(); d_held.pop_front())
        received.push_back(d_held.front().value);
}

std::vector<symbol> impair_symbols(span<const symbol> symbols,
                                   int alphabet_size,
                                   const symbol_impairments& faults,
                                   std::uint64_t seed)
{
    symbol_impairer channel(alphabet_size, faults, random_source(seed));
    std::vector<symbol> received;
    channel.send(symbols, received);
    channel.flush(received);
    return received;
}

} // namespace gr::permcode
