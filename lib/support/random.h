// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/permcode/types.h>
#include <gnuradio/xoroshiro128p.h>

#include <boost/random/normal_distribution.hpp>

#include <array>
#include <cmath>
#include <limits>

namespace gr::permcode {

//! Seeded random numbers. Unlike those of <random>, they are the same on every platform.
class random_source
{
public:
    using result_type = std::uint64_t;

    //! Sources with one seed and different streams are independent.
    explicit random_source(std::uint64_t seed, std::uint64_t stream = 0)
    {
        std::uint64_t mixer = splitmix64_next(&seed) ^ stream;
        mixer = splitmix64_next(&mixer);
        d_state = { splitmix64_next(&mixer), splitmix64_next(&mixer) };
    }

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

    //! The generator's low bits are its weakest, and Boost's samplers lean on them.
    result_type operator()()
    {
        const result_type value = xoroshiro128p_next(d_state.data());
        return value ^ (value >> 32);
    }

    //! In [0, 1).
    double uniform() { return double((*this)() >> 11) * 0x1p-53; }
    //! In [0, count).
    int below(int count) { return int(((*this)() >> 32) * std::uint64_t(count) >> 32); }
    bool chance(double probability) { return uniform() < probability; }
    //! Mean 0, variance 1.
    float gaussian() { return boost::random::normal_distribution<float>()(*this); }
    //! Circular, with mean power 1.
    sample complex_gaussian()
    {
        return sample{ gaussian(), gaussian() } * float(M_SQRT1_2);
    }

    void fill(span<bit> bits)
    {
        result_type pool = 0;
        for (std::size_t i = 0; i < bits.size(); ++i, pool >>= 1) {
            if (i % 64 == 0)
                pool = (*this)();
            bits[i] = pool & 1;
        }
    }

    template <typename T>
    void shuffle(span<T> items)
    {
        for (std::size_t left = items.size(); left > 1; --left)
            std::swap(items[left - 1], items[below(int(left))]);
    }

private:
    std::array<std::uint64_t, 2> d_state{};
};

} // namespace gr::permcode
