// SPDX-License-Identifier: GPL-3.0-or-later
// Times us beside a peer, and reports to scripts/bench: a line of JSON for each case.
#pragma once

#include <hwy/targets.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <iomanip>
#include <iostream>
#include <string>

namespace gr::permcode::bench {

using task = std::function<void()>;

//! Work done per second of CPU time.
struct rates {
    double ours = 0;
    double peer = 0;
};

//! As on most users' processors.
inline void use_avx2_at_most()
{
    if (hwy::SupportedTargets() & HWY_AVX2)
        hwy::SetSupportedTargetsForTest(HWY_AVX2 | HWY_STATIC_TARGET);
}

//! CPU seconds per run, over `runs` of them.
inline double time_of(const task& run, int runs)
{
    const auto now = [] {
        timespec time{};
        clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
        return double(time.tv_sec) + 1e-9 * double(time.tv_nsec);
    };
    const double start = now();
    for (int i = 0; i < runs; ++i)
        run();
    return (now() - start) / runs;
}

//! How many runs take long enough to time. Finding out warms the caches.
inline int runs_to_time(const task& run)
{
    int runs = 1;
    while (time_of(run, runs) * runs < 1e-3)
        runs *= 2;
    return runs;
}

//! Each task does `work` per run. They take turns, so that both meet the same machine,
//! and each one's best round counts.
inline rates race(double work, const task& ours, const task& peer, int rounds = 35)
{
    const int our_runs = runs_to_time(ours);
    const int peer_runs = runs_to_time(peer);
    rates best;
    for (int round = 0; round < rounds; ++round) {
        best.ours = std::max(best.ours, work / time_of(ours, our_runs));
        best.peer = std::max(best.peer, work / time_of(peer, peer_runs));
    }
    return best;
}

//! The same for a job that has no peer.
inline double best_rate(double work, const task& ours, int rounds = 15)
{
    const int runs = runs_to_time(ours);
    double best = 0;
    for (int round = 0; round < rounds; ++round)
        best = std::max(best, work / time_of(ours, runs));
    return best;
}

//! Ends the group if a result is wrong, since its speed then means nothing.
inline void check(bool condition, const std::string& what)
{
    if (!condition) {
        std::cerr << "check failed: " << what << '\n';
        std::exit(1);
    }
}

inline void report(const std::string& name,
                   const std::string& peer_name,
                   const std::string& unit,
                   const rates& measured)
{
    std::cout << "{\"case\": " << std::quoted(name) << ", \"ours\": " << measured.ours
              << ", \"peer\": " << measured.peer
              << ", \"peer_name\": " << std::quoted(peer_name)
              << ", \"ratio\": " << measured.ours / measured.peer
              << ", \"unit\": " << std::quoted(unit) << '}' << std::endl;
}

inline void report(const std::string& name, const std::string& unit, double rate)
{
    std::cout << "{\"case\": " << std::quoted(name) << ", \"ours\": " << rate
              << R"(, "peer": null, "peer_name": "", "ratio": null, "unit": )"
              << std::quoted(unit) << '}' << std::endl;
}

} // namespace gr::permcode::bench
