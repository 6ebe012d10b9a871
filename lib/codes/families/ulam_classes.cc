// SPDX-License-Identifier: GPL-3.0-or-later
// Class interleaving. With k classes, slot j holds a symbol that equals j modulo k, and
// each class is a word of a component code.
#include "codes/family_table.h"
#include "codes/ulam/interleaved_code.h"
#include "permutations/permutation.h"
#include "support/bits.h"

#include <gnuradio/permcode/limits.h>
#include <gnuradio/permcode/metrics.h>

namespace gr::permcode {
namespace {

//! Fewer moves than classes leave one class untouched, and its symbols show where every
//! other symbol belongs. Each class in turn is taken to be that one.
class interleaved_classes final : public interleaved_code
{
public:
    using interleaved_code::interleaved_code;

private:
    int guesses() const override { return int(strands().size()); }

    bool
    guess(span<const symbol> received, int reference, span<int> digits) const override
    {
        const int classes = guesses();
        std::vector<symbol> word(length(), erasure);
        std::vector<int> arrivals(length());
        int passed = 0;
        for (const symbol value : received) {
            const int own = value % classes;
            const int slot = (own <= reference ? passed : passed - 1) * classes + own;
            if (slot >= 0 && slot < length())
                word[slot] = ++arrivals[slot] == 1 ? value : erasure;
            passed += own == reference;
        }
        return passed == strands()[reference].length() && decode_aligned(word, digits);
    }
};

//! A move to the right shifts a run of symbols into slots of the other class. The symbol
//! that moved is the last of the misplaced ones, or the one after it.
class right_translocation final : public interleaved_code
{
public:
    using interleaved_code::interleaved_code;

private:
    int guesses() const override { return 2; }

    bool guess(span<const symbol> received, int beyond, span<int> digits) const override
    {
        sequence word(received.begin(), received.end());
        if (int(word.size()) < length()) // a lost symbol is as one moved to the very end
            word.push_back(missing_symbols(received, length()).front());

        const auto wrong = misplaced(word);
        if (!wrong.empty()) {
            if (wrong.back() + beyond >= length())
                return false;
            word = apply_move(word, wrong.back() + beyond, wrong.front());
        }
        return misplaced(word).empty() &&
               decode_aligned(std::vector<symbol>(word.begin(), word.end()), digits);
    }

    static std::vector<int> misplaced(const sequence& word)
    {
        std::vector<int> slots;
        for (int slot = 0; slot < int(word.size()); ++slot)
            if ((word[slot] - slot) % 2 != 0)
                slots.push_back(slot);
        return slots;
    }
};

//! Each class has the largest component of this distance.
std::vector<strand> classes_of(int length, int count, int distance)
{
    std::vector<strand> classes;
    classes.reserve(count);
    for (int i = 0; i < count; ++i) {
        const int size = ceil_div(length - i, count);
        classes.push_back({ distance == even_distance ? even_component(size)
                                                      : largest_component(size, distance),
                            i, count, i, count });
    }
    return classes;
}

code::sptr make_right_translocation(spec_reader& spec)
{
    const int length = spec.integer("M", 5, limits::alphabet_size);
    return std::make_shared<right_translocation>(
        ulam_promise{ spec.canonical(), length, 2, 1,
                      "1 move to the right, deletion or insertion" },
        classes_of(length, 2, even_distance));
}

code::sptr make_translocation(spec_reader& spec)
{
    const int length = spec.integer("M", 7, limits::alphabet_size);
    return std::make_shared<interleaved_classes>(corrects_moves(spec, length, 1),
                                                 classes_of(length, 3, even_distance));
}

code::sptr make_interleaved(spec_reader& spec)
{
    const int length = spec.integer("M", 2, limits::alphabet_size);
    const int moves = spec.integer("t", 1, limits::alphabet_size);
    const int distance = component_distance(spec, moves);
    const int count = 2 * moves + 1;
    spec.check(largest_component(length / count, distance) != nullptr, "t=", moves,
               " needs M of at least ", count * shortest_component(distance));
    spec.check(length % count == 0, "M must be a multiple of 2t+1 = ", count,
               ", such as ", length / count * count);
    return std::make_shared<interleaved_classes>(corrects_moves(spec, length, moves),
                                                 classes_of(length, count, distance));
}

} // namespace

family right_translocation_family()
{
    return { "right-translocation",
             "One move to the right, such as a charge drop",
             { "M" },
             { "right-translocation:M=8", "right-translocation:M=5",
               "right-translocation:M=65" },
             make_right_translocation };
}

family translocation_family()
{
    return { "translocation",
             "One move",
             { "M" },
             { "translocation:M=12", "translocation:M=7", "translocation:M=65" },
             make_translocation };
}

family ulam_interleaved_family()
{
    return { "ulam-interleaved",
             "t moves, by interleaving 2t+1 classes",
             { "M", "t", "components" },
             { "ulam-interleaved:M=35,t=2", "ulam-interleaved:M=125,t=2",
               "ulam-interleaved:M=24,t=1,components=paper" },
             make_interleaved };
}

} // namespace gr::permcode
