// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/outer_decoder.h"

#include "support/median.h"
#include "support/random.h"

#include <numeric>

namespace gr::permcode {
namespace {

// How far the random tries disturb the ranking, as a share of the usual reliability.
constexpr float ranking_noise = 0.3F;

//! Lists the `count` lowest of `ranks` in the front of `order`.
span<const int>
lowest(const std::vector<float>& ranks, int count, std::vector<int>& order)
{
    order.resize(ranks.size());
    std::iota(order.begin(), order.end(), 0);
    std::nth_element(order.begin(), order.begin() + count, order.end(),
                     [&](int a, int b) { return ranks[a] < ranks[b]; });
    return { order.data(), std::size_t(count) };
}

} // namespace

outer_decoder::outer_decoder(const body_format& format, const frame_header& header)
    : d_header(header), d_blocks(format.outer_blocks(header.length)),
      d_whitening(whitening(format.coded_bytes(header.length)))
{
}

bool outer_decoder::decode(span<const byte_guess> guesses, int random_tries)
{
    for (; d_blocks_done < d_blocks.size(); ++d_blocks_done) {
        const outer_block& block = d_blocks[d_blocks_done];
        if (!decode_block(block, guesses.subspan(d_coded_bytes_done, block.size()),
                          random_tries))
            return false;
        d_coded_bytes_done += block.size();
    }
    return true;
}

bool outer_decoder::accept(const outer_block& block,
                           span<const reed_solomon::element> codeword)
{
    const auto* checksum = codeword.begin() + block.payload_bytes;
    d_payload.insert(d_payload.end(), codeword.begin(), checksum);
    const auto expected = running_checksum(d_header, d_payload);
    if (std::equal(expected.begin(), expected.end(), checksum))
        return true;
    d_payload.resize(d_payload.size() - block.payload_bytes);
    return false;
}

bool outer_decoder::decode_block(const outer_block& block,
                                 span<const byte_guess> guesses,
                                 int random_tries)
{
    std::vector<reed_solomon::element> received(guesses.size());
    std::vector<float> ranks(guesses.size());
    for (std::size_t i = 0; i < guesses.size(); ++i) {
        received[i] = guesses[i].value ^ d_whitening[d_coded_bytes_done + i];
        ranks[i] = guesses[i].reliability;
    }
    const reed_solomon code = block.code();
    std::vector<reed_solomon::element> syndromes(code.checks());
    code.find_syndromes(received, syndromes);

    errata found;
    std::vector<int> order;
    std::vector<reed_solomon::element> codeword;
    const auto try_erasing = [&](int count) {
        if (!code.find_errata(syndromes, lowest(ranks, count, order), found))
            return false;
        codeword = received;
        code.repair(codeword, found);
        if (!accept(block, codeword))
            return false;
        for (std::size_t i = 0; i < codeword.size(); ++i)
            d_corrected_bytes += codeword[i] != received[i];
        return true;
    };

    for (int count = 0; count <= code.checks(); count += 2)
        if (try_erasing(count))
            return true;

    const float spread = ranking_noise * median_in_place(ranks);
    random_source random(0);
    for (int attempt = 0; attempt < random_tries; ++attempt) {
        for (std::size_t i = 0; i < guesses.size(); ++i)
            ranks[i] = guesses[i].reliability + spread * random.gaussian();
        // Leaves the code room for a few errors among the bytes that seemed good.
        const int errors = 1 + attempt % std::max(1, code.checks() / 4);
        if (try_erasing(code.checks() - 2 * errors))
            return true;
    }
    return false;
}

} // namespace gr::permcode
