// SPDX-License-Identifier: GPL-3.0-or-later
// Recursive interleaving. A layer puts a component word between the symbols of a
// skeleton, which is itself such a word, down to a fixed core.
#include "codes/family_table.h"
#include "codes/ulam/interleaved_code.h"

#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

//! Finds data symbols by the markers around them, wherever moves have shifted both.
class gap_reader
{
public:
    static constexpr int word_edge = -1; //!< stands for a marker before or after the word

    //! `received` has no repeats. The data are the `count` symbols from `first` on.
    gap_reader(span<const symbol> received, int alphabet_size, int first, int count)
        : d_data_before(alphabet_size, absent)
    {
        for (const symbol value : received) {
            d_data_before[value] = int(d_data.size());
            if (value >= first && value < first + count)
                d_data.push_back(symbol(value - first));
        }
    }

    //! The only data symbol between two markers, counted from `first`; else an erasure.
    symbol between(int left, int right) const
    {
        const int start = left == word_edge ? 0 : d_data_before[left];
        const int end = right == word_edge ? int(d_data.size()) : d_data_before[right];
        return start != absent && end == start + 1 ? d_data[start] : erasure;
    }

private:
    static constexpr int absent = -1;

    std::vector<int> d_data_before; //!< each symbol
    std::vector<symbol> d_data;
};

class recursive final : public interleaved_code
{
public:
    using interleaved_code::interleaved_code;

private:
    bool guess(span<const symbol> received, int, span<int> digits) const override
    {
        // Each corrected layer marks the next one's gaps.
        std::vector<symbol> word = frame();
        std::vector<symbol> values;
        for (const strand& layer : strands()) {
            const gap_reader gaps(received, length(), layer.first_symbol, layer.length());
            values.resize(layer.length());
            for (int i = 0; i < layer.length(); ++i) {
                const int next = (i + 1) * layer.slot_step;
                values[i] =
                    gaps.between(word[i * layer.slot_step],
                                 next < length() ? word[next] : gap_reader::word_edge);
            }
            if (!layer.decode(values, digits))
                return false;
            layer.write(digits, word);
        }
        return true;
    }
};

code::sptr make_recursive(spec_reader& spec)
{
    const int length = spec.integer("M", 2, limits::alphabet_size);
    const int moves = spec.integer("t", 1, limits::alphabet_size);
    const int distance = component_distance(spec, moves);

    std::vector<strand> layers; // the innermost first
    int step = 1;
    int core = length;
    while (auto component = largest_component(core / 2, distance)) {
        core -= core / 2;
        layers.insert(layers.begin(), { std::move(component), step, 2 * step, core, 1 });
        step *= 2;
    }
    spec.check(!layers.empty(), "t=", moves, " needs M of at least ",
               2 * shortest_component(distance));

    std::vector<symbol> frame(length);
    for (int i = 0; i < core; ++i)
        frame[i * step] = symbol(i);
    return std::make_shared<recursive>(corrects_moves(spec, length, moves),
                                       std::move(layers), std::move(frame));
}

} // namespace

family ulam_recursive_family()
{
    return { "ulam-recursive",
             "t moves, by recursive interleaving, for long words",
             { "M", "t", "components" },
             { "ulam-recursive:M=64,t=2", "ulam-recursive:M=6,t=1",
               "ulam-recursive:M=45,t=1", "ulam-recursive:M=100,t=2,components=paper" },
             make_recursive };
}

} // namespace gr::permcode
