// SPDX-License-Identifier: GPL-3.0-or-later
// Heymann, Ferreira and Swart, "Combined Permutation Codes for Synchronization": a word
// of Levenshtein's class 0 on the low symbols, then one on the high symbols.
#include "codes/families/comma_free.h"

#include "codes/codebook.h"
#include "codes/family_table.h"
#include "decoding/soft_search.h"
#include "permutations/class_numbering.h"
#include "permutations/permutation.h"
#include "support/bits.h"

#include <gnuradio/permcode/comma_free.h>

#include <array>
#include <numeric>

namespace gr::permcode {
namespace {

constexpr int shortest_segment = 3;
constexpr int longest_word = shortest_segment + class_numbering::longest;
constexpr int longest_listed_class = 10;
constexpr int most_listed_bits = 14;
constexpr int assignments_tried = 400;
constexpr int segments_kept = 4;

struct scored_word {
    int number;
    double score;
};

//! One segment, whose symbols and slots both start at `offset`.
class segment
{
public:
    segment(int length, int offset) : d_numbering(length), d_offset(offset) {}

    int length() const { return d_numbering.length(); }
    int size() const { return d_numbering.size(); }

    void write(int number, span<symbol> block) const
    {
        const auto word = block.subspan(d_offset, length());
        d_numbering.word(number, word);
        for (symbol& value : word)
            value += d_offset;
    }

    //! The number of the word, of which one symbol may be lost or erased.
    std::optional<int> read(span<const symbol> received) const
    {
        std::array<symbol, longest_word> known{};
        std::size_t count = 0;
        int missing = length() * (length() - 1) / 2;
        int gap = -1;
        for (const symbol value : received) {
            if (value == erasure)
                gap = int(count);
            else
                missing -= known[count++] = symbol(value - d_offset);
        }
        if (int(count) == length())
            return d_numbering.number({ known.data(), count });
        if (int(count) != length() - 1)
            return std::nullopt;

        std::array<symbol, longest_word> whole{};
        const span<symbol> word(whole.data(), length());
        const int place =
            insert_into_class({ known.data(), count }, symbol(missing), 0, word);
        return gap < 0 || gap == place ? d_numbering.number(word) : std::nullopt;
    }

    //! The likeliest few words, best first.
    std::vector<scored_word> likeliest(soft_matrix matrix) const
    {
        std::vector<float> cells;
        for (int slot = 0; slot < length(); ++slot) {
            const float* first = matrix.column(d_offset + slot) + d_offset;
            cells.insert(cells.end(), first, first + length());
        }
        assignment_search search({ cells.data(), length(), length() });
        std::vector<scored_word> found;
        for (int tried = 0;
             tried < assignments_tried && found.size() < segments_kept && search.next();
             ++tried)
            if (const auto number = d_numbering.number(search.word()))
                found.push_back({ *number, search.score() });
        return found;
    }

private:
    class_numbering d_numbering;
    int d_offset;
};

class comma_free_code final : public listable_code
{
public:
    comma_free_code(const code_properties& properties, int low)
        : listable_code(properties, most_listed_bits), d_low(low, 0),
          d_high(length() - low, low)
    {
    }

    int low_segment() const { return d_low.length(); }

private:
    std::optional<int> message_of(int low, int high) const
    {
        const int number = low * d_high.size() + high;
        return number >> message_bits() == 0 ? std::optional(number) : std::nullopt;
    }

    void encode_block(span<const bit> bits, span<symbol> symbols) const override
    {
        const int number = int(pack_bits(bits));
        d_low.write(number / d_high.size(), symbols);
        d_high.write(number % d_high.size(), symbols);
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        const std::ptrdiff_t lost = length() - std::ptrdiff_t(symbols.size());
        for (int lost_low = 0; lost_low <= 1; ++lost_low) {
            if (lost - lost_low != 0 && lost - lost_low != 1)
                continue;
            const int split = d_low.length() - lost_low;
            const auto low = d_low.read(symbols.first(split));
            const auto high = low ? d_high.read(symbols.subspan(split)) : std::nullopt;
            if (const auto number = high ? message_of(*low, *high) : std::nullopt) {
                unpack_bits(*number, bits);
                return { true, int(lost +
                                   std::count(symbols.begin(), symbols.end(), erasure)) };
            }
        }
        return {};
    }

    decode_status search_matrix(soft_matrix matrix, span<bit> bits) const override
    {
        leaders words;
        const auto highs = d_high.likeliest(matrix);
        for (const scored_word& low : d_low.likeliest(matrix))
            for (const scored_word& high : highs)
                if (const auto number = message_of(low.number, high.number);
                    number && words.offer(low.score + high.score))
                    unpack_bits(*number, bits);
        if (words.best == words.runner_up)
            return {};
        return { true, slots_overruled(matrix, encode(bits)),
                 words.runner_up == leaders::none ? 0 : words.margin() };
    }

    segment d_low;
    segment d_high;
};

code::sptr make_comma_free(spec_reader& spec)
{
    const int low = spec.integer("l1", shortest_segment, class_numbering::longest);
    const int high = spec.integer("l2", shortest_segment, class_numbering::longest);
    spec.check(low + high <= longest_word, "l1 + l2 must be at most ", longest_word,
               ", not ", low + high);
    code_properties properties;
    properties.spec = spec.canonical();
    properties.message_bits = floor_log2(comma_free_size(low, high));
    properties.length = properties.alphabet_size = low + high;
    properties.distance = 2;
    properties.corrects = "one deletion or erasure in each segment; detects downward "
                          "substitutions";
    return std::make_shared<comma_free_code>(properties, low);
}

} // namespace

family comma_free_family()
{
    return { "comma-free",
             "Self-synchronising: corrects a deletion in each of two segments",
             { "l1", "l2" },
             { "comma-free:l1=3,l2=4", "comma-free:l1=3,l2=3", "comma-free:l1=8,l2=8",
               "comma-free:l1=13,l2=3" },
             make_comma_free };
}

std::vector<std::vector<symbol>> levenshtein_words(int length, int residue)
{
    require(length >= 2 && length <= longest_listed_class, "length must be from 2 to ",
            longest_listed_class, ", not ", length);
    require(residue >= 0 && residue < length, "residue must be from 0 to ", length - 1,
            ", not ", residue);
    std::vector<std::vector<symbol>> words;
    std::vector<symbol> word(length);
    std::iota(word.begin(), word.end(), 0);
    do {
        if (levenshtein_class(word) == residue)
            words.push_back(word);
    } while (std::next_permutation(word.begin(), word.end()));
    return words;
}

std::uint64_t comma_free_size(int l1, int l2)
{
    require(std::min(l1, l2) >= shortest_segment && l1 <= longest_word - l2,
            "l1 and l2 must be at least ", shortest_segment, " and sum to at most ",
            longest_word, ", not ", l1, " and ", l2);
    return factorial(l1 - 1) * factorial(l2 - 1);
}

std::optional<int> low_segment_of(const code& code)
{
    const auto* found = dynamic_cast<const comma_free_code*>(&code);
    return found ? std::optional(found->low_segment()) : std::nullopt;
}

} // namespace gr::permcode
