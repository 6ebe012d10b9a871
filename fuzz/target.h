// SPDX-License-Identifier: GPL-3.0-or-later
// Included once by each fuzz target, which defines try_input().
#pragma once

#include <gnuradio/permcode/code.h>

#include <fuzzer/FuzzedDataProvider.h>

#include <cstdio>
#include <cstdlib>

namespace gr::permcode {

void try_input(FuzzedDataProvider& input);

inline void expect(bool condition, const char* promise)
{
    if (!condition) {
        std::fprintf(stderr, "broken promise: %s\n", promise);
        std::abort();
    }
}

inline std::vector<bit> some_message(const code& code, FuzzedDataProvider& input)
{
    std::vector<bit> bits(code.message_bits());
    const auto pattern = input.ConsumeIntegral<std::uint64_t>();
    for (std::size_t i = 0; i < bits.size(); ++i)
        bits[i] = pattern >> i % 61 & 1;
    return bits;
}

} // namespace gr::permcode

// NOLINTNEXTLINE(misc-definitions-in-headers)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    FuzzedDataProvider input(data, size);
    gr::permcode::try_input(input);
    return 0;
}
