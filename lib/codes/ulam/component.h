// SPDX-License-Identifier: GPL-3.0-or-later
// Permutation codes in the Hamming metric, from which the interleaved codes are built.
#pragma once

#include <gnuradio/permcode/types.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::permcode {

//! A code whose words are numbered by digits of mixed radix. Immutable.
class component_code
{
public:
    using sptr = std::shared_ptr<const component_code>;

    virtual ~component_code() = default;

    int length() const { return d_length; }
    const std::vector<int>& radices() const { return d_radices; }

    virtual void encode(span<const int> digits, span<symbol> word) const = 0;

    //! Is right if twice the errors plus the erasures stay below the distance.
    virtual bool decode(span<const symbol> word, span<int> digits) const = 0;

    //! Finds the digits of a likely word, and returns its reliability.
    virtual std::optional<float> search(soft_matrix matrix, span<int> digits) const;

protected:
    component_code(int length, std::vector<int> radices)
        : d_length(length), d_radices(std::move(radices))
    {
    }

private:
    int d_length;
    std::vector<int> d_radices;
};

constexpr int even_distance = 3;
//! The even permutations, which have that distance.
component_code::sptr even_component(int length);

//! Any permutation, followed by Reed-Solomon check symbols that are written as short
//! permutations. Null if there is no room for two words.
component_code::sptr reed_solomon_component(int length, int distance);

//! The largest component of at least this distance; null if none has two words.
component_code::sptr largest_component(int length, int distance);

//! The least length at which largest_component() finds one.
int shortest_component(int distance);

} // namespace gr::permcode
