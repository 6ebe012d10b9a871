// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/families/symbol_code.h"

#include "algebra/ldpc_decoder.h"
#include "decoding/soft_search.h"
#include "support/bits.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int most_iterations = 100;
constexpr float least_doubt = 1e-7F; //!< that a float can tell from none
constexpr float even_doubt = 0.45F;  //!< of a symbol with two values that are as likely
constexpr int most_open_symbols = 2;
//! How many times likelier than a blind guess each decided symbol has to be.
constexpr float least_gain = 1.5F;

std::vector<digit> best_values(soft_matrix scores)
{
    std::vector<digit> word(scores.slots);
    for (int slot = 0; slot < scores.slots; ++slot) {
        const float* column = scores.column(slot);
        word[slot] = digit(std::max_element(column, column + scores.tones) - column);
    }
    return word;
}

//! The least lead that any symbol's best value has.
float least_lead(soft_matrix scores)
{
    float lead = HUGE_VALF;
    for (int slot = 0; slot < scores.slots; ++slot) {
        leaders values;
        for (const float score : scores.columns(slot, 1).flat())
            values.offer(score);
        lead = std::min(lead, values.margin());
    }
    return lead;
}

class reed_solomon_code final : public symbol_code
{
public:
    explicit reed_solomon_code(outer_code code) : d_code(std::move(code)) {}

    int length() const override { return d_code.length(); }
    int message_bits() const override { return d_code.message_bits(); }
    int distance() const override { return d_code.distance(); }
    bool needs_likelihoods() const override { return false; }

    std::vector<digit> encode(span<const bit> bits) const override
    {
        return d_code.encode(bits);
    }

    decode_status decode(soft_matrix scores, bool thorough, span<bit> bits) const override
    {
        const std::vector<digit> best = best_values(scores);
        std::vector<float> relative;
        relative.reserve(scores.flat().size());
        for (int slot = 0; slot < scores.slots; ++slot)
            for (const float score : scores.columns(slot, 1).flat())
                relative.push_back(score - scores(best[slot], slot));
        codeword_search found =
            d_code.search({ best, std::move(relative) }, true,
                          [&](auto word) { return word_score(scores, word); });
        if (thorough)
            found.reencode();
        if (!found.is_credible()) {
            // The message as it arrived has fewer wrong bits than a wrong codeword.
            d_code.read_message(best, bits);
            return {};
        }
        return { d_code.read_message(found.word(), bits), 0, found.reliability() };
    }

private:
    outer_code d_code;
};

class ldpc_symbol_code final : public symbol_code
{
public:
    ldpc_symbol_code(int q, int length, int dimension)
        : d_code(finite_field::of_order(q), length, dimension), d_width(floor_log2(q))
    {
    }

    int length() const override { return d_code.length(); }
    int message_bits() const override { return d_code.dimension() * d_width; }
    int distance() const override { return 2; } // every symbol is in a check
    bool needs_likelihoods() const override { return true; }

    std::vector<digit> encode(span<const bit> bits) const override
    {
        std::vector<element> word(d_code.length());
        for (int i = 0; i < d_code.dimension(); ++i)
            word[i] = element(pack_bits(bits.subspan(i * d_width, d_width)));
        d_code.encode(word);
        return { word.begin(), word.end() };
    }

    decode_status decode(soft_matrix scores, bool, span<bit> bits) const override
    {
        const std::vector<digit> best = best_values(scores);
        const std::vector<element> received(best.begin(), best.end());
        if (const float lead = d_code.is_codeword(received) ? least_lead(scores) : 0;
            lead > 0) {
            read_message(received, bits);
            return { true, 0, lead };
        }
        ldpc_decoder decoder(d_code);
        for (int i = 0; i < d_code.length(); ++i)
            decoder.set_log_likelihoods(i, scores.columns(i, 1).flat());
        const bool found = decoder.iterate(most_iterations);
        read_message(decoder.decisions(), bits);
        float doubt = least_doubt;
        int open = 0; // symbols that neither their scores nor the checks settle
        for (int i = 0; i < d_code.length(); ++i) {
            doubt = std::max(doubt, decoder.doubt(i));
            const auto own = scores.columns(i, 1).flat();
            open += decoder.doubt(i) > even_doubt &&
                    std::count(own.begin(), own.end(), own[decoder.decisions()[i]]) > 1;
        }
        // Symbols of which nothing is known are taken for 0, and zeros are a codeword.
        const bool is_informed = (1 - doubt) * float(scores.tones) > least_gain;
        return { found && is_informed && open <= most_open_symbols, 0,
                 std::max(std::log((1 - doubt) / doubt), 0.F) };
    }

private:
    using element = ldpc_code::element;

    void read_message(span<const element> word, span<bit> bits) const
    {
        for (int i = 0; i < d_code.dimension(); ++i)
            unpack_bits(word[i], bits.subspan(i * d_width, d_width));
    }

    ldpc_code d_code;
    int d_width; //!< bits in a symbol
};

} // namespace

symbol_code::sptr reed_solomon_symbols(outer_code code)
{
    return std::make_shared<reed_solomon_code>(std::move(code));
}

symbol_code::sptr ldpc_symbols(int q, int length, int dimension)
{
    return std::make_shared<ldpc_symbol_code>(q, length, dimension);
}

} // namespace gr::permcode
