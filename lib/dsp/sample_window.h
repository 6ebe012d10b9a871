// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_loops.h"

#include <algorithm>
#include <vector>

namespace gr::permcode {

//! The recent part of a stream. Positions count from its start; outside what is kept, all
//! is silent.
class sample_window
{
public:
    std::int64_t end() const { return d_end; }
    sample& at(std::int64_t position) { return d_samples[position - d_start]; }

    void append(span<const sample> samples)
    {
        const std::size_t held = d_end - d_start;
        if (d_samples.size() < held + samples.size()) // insert() would copy one by one
            d_samples.resize(held + samples.size());
        std::copy(samples.begin(), samples.end(), d_samples.data() + held);
        d_end += std::int64_t(samples.size());
    }

    void forget_before(std::int64_t position)
    {
        position = std::min(position, d_end);
        if (position - d_start <= d_end - position)
            return; // so that a sample moves only once
        const sample* kept = d_samples.data() + (position - d_start);
        std::copy_n(kept, d_end - position, d_samples.data());
        d_start = position;
    }

    void forget_from(std::int64_t position) { d_end = position; }

    //! `count` samples from `first` on, turned back by `phase` cycles and by `step` more
    //! for each. They last until the window is next used.
    span<const sample>
    read(std::int64_t first, std::int64_t count, double phase = 0, double step = 0)
    {
        const std::int64_t from = std::clamp<std::int64_t>(d_start - first, 0, count);
        const std::int64_t to = std::clamp(end() - first, from, count);
        if (phase == 0 && step == 0 && count > 0 && to - from == count)
            return { &at(first), std::size_t(count) };
        if (d_read.size() < std::size_t(count))
            d_read.resize(count + count / 4);
        std::fill(d_read.data(), d_read.data() + from, 0);
        std::fill(d_read.data() + to, d_read.data() + count, 0);
        if (from < to)
            rotate({ &at(first + from), std::size_t(to - from) }, &d_read[from],
                   -phase - step * double(from), -step);
        return { d_read.data(), std::size_t(count) };
    }

private:
    std::int64_t d_start = 0, d_end = 0;
    std::vector<sample> d_samples;
    std::vector<sample> d_read;
};

} // namespace gr::permcode
