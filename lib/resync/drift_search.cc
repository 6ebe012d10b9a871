// SPDX-License-Identifier: GPL-3.0-or-later
// The cheapest way to cut a window into blocks. This is the Viterbi algorithm over drift,
// run best first, so that a clean stream costs one decoding a block and only damage makes
// it look sideways. The first half of each window's path is kept.
#include "codes/spec.h"
#include "resync/block_judge.h"
#include "resync/steadiness.h"

#include <algorithm>
#include <cmath>

namespace gr::permcode {
namespace {

constexpr float unknown = -1;
//! For each item by which a failed block is too short or too long.
constexpr float stretch_cost = 0.1F;
//! How far a failed block may stretch on a path that is not the best of its depth.
constexpr int modest_stretch = 3;
constexpr int shortest_lookahead_unsearched = 4; //!< blocks

class drift_search final : public boundary_finder
{
public:
    drift_search(block_judge judge, int lookahead)
        : d_judge(std::move(judge)), d_nominal(d_judge.nominal()),
          d_kept(lookahead * d_nominal), d_lengths(2 * d_judge.largest_slip() + 1),
          d_costs(std::size_t(window_items()) * d_lengths, unknown)
    {
    }

    int window_items() const override { return 2 * d_kept + d_nominal + d_nominal / 2; }

    void cut(const stream_window& window, std::vector<stream_cut>& cuts) override
    {
        d_window = window;
        const bool last = window.items < window_items();
        d_judge.discount_weak_blocks(d_entering || last ? window.columns : soft_matrix{});
        d_slip_cost = block_judge::slip_cost + d_history.extra_slip_cost();
        const std::size_t first = cuts.size();
        if (last || !holds_its_place())
            cut_by_search(last, cuts);
        else
            for (int start = 0; start < d_kept; start += d_nominal)
                cuts.push_back({ 0, d_nominal, judged(start, d_nominal) < failure() });

        int end = 0;
        for (std::size_t i = first; i < cuts.size(); end += cuts[i++].length)
            if (cuts[i].length == d_nominal && end + d_nominal <= window.items)
                d_history.add_whole(judged(end, d_nominal));
            else
                d_history.add_slipped();
        if (last)
            d_history = {};

        std::fill(
            std::copy(d_costs.begin() + end * d_lengths, d_costs.end(), d_costs.begin()),
            d_costs.end(), unknown);
        d_entering = last;
    }

private:
    //! The best path to a boundary.
    struct node {
        float cost = HUGE_VALF;
        int previous = 0;
        int depth = 0;
        bool recognised = false;
    };

    //! Work that is put off until no path is cheaper than its outcome could be.
    struct task {
        float bound;
        int position;
        int slip; //!< 0: go on from the node; `any_slip`: after a failed block
        bool operator<(const task& other) const
        {
            return bound > other.bound ||
                   (bound == other.bound && position < other.position);
        }
    };
    static constexpr int any_slip = -1;

    float failure() const { return d_judge.failure_cost(); }

    //! A slip in the half that is kept would misplace all of the other half.
    bool holds_its_place()
    {
        if (d_kept < shortest_lookahead_unsearched * d_nominal ||
            !d_history.is_steady_and_noisy())
            return false;
        if (d_history.wants_misplaced())
            for (const int start : { 1, 2 * d_nominal - 1 })
                d_history.add_misplaced(judged(start, d_nominal));
        d_block_costs.clear();
        for (int start = 0; start < 2 * d_kept; start += d_nominal)
            d_block_costs.push_back(judged(start, d_nominal));
        const span<const float> costs(d_block_costs);
        return d_history.looks_in_place(costs.first(costs.size() / 2)) &&
               d_history.looks_in_place(costs.subspan(costs.size() / 2));
    }

    void cut_by_search(bool last, std::vector<stream_cut>& cuts)
    {
        int end = search(last ? d_window.items : 2 * d_kept);
        while (!last && d_nodes[end].previous >= d_kept)
            end = d_nodes[end].previous;

        const auto first = std::ptrdiff_t(cuts.size());
        for (int at = end; at > 0; at = d_nodes[at].previous)
            cuts.push_back({ 0, at - d_nodes[at].previous, d_nodes[at].recognised });
        std::reverse(cuts.begin() + first, cuts.end());
    }

    //! Returns the first boundary at or past `goal` on the cheapest path.
    int search(int goal)
    {
        d_nodes.assign(d_window.items + 1, {});
        d_best_at_depth.assign(d_window.items + 2, HUGE_VALF);
        d_tasks.clear();
        d_nodes[0].cost = 0;
        schedule({ 0, 0, 0 });
        for (int length = 1; d_entering && length < d_nominal; ++length)
            offer(0, length, entry_cost(length), false);

        for (int furthest = -1;;) {
            std::pop_heap(d_tasks.begin(), d_tasks.end());
            const task next = d_tasks.back();
            d_tasks.pop_back();
            const node& at = d_nodes[next.position];
            // Paths far behind the best are dropped, but never the one that leads.
            const float best = d_best_at_depth[at.depth + (next.slip != 0)];
            if (next.bound > best + failure() + 2 && next.position <= furthest)
                continue;
            if (next.slip == any_slip) {
                stretch(next.position);
            } else if (next.slip > 0) {
                try_slip(next.position, next.slip);
            } else if (next.bound == at.cost) {
                if (next.position >= goal)
                    return next.position;
                furthest = std::max(furthest, next.position);
                go_on(next.position);
            }
        }
    }

    void go_on(int start)
    {
        const node at = d_nodes[start];
        d_best_at_depth[at.depth] = std::min(d_best_at_depth[at.depth], at.cost);
        const int left = d_window.items - start;
        float cost = failure();
        if (left < d_nominal) {
            offer(start, left, fragment_cost(left), false);
        } else {
            cost = judged(start, d_nominal);
            offer(start, d_nominal, cost, cost < failure());
        }
        schedule({ at.cost + 1 + d_slip_cost, start, 1 });
        if (cost >= failure() / 3)
            schedule({ at.cost + stretched_cost(-d_nominal / 2), start, any_slip });
    }

    void try_slip(int start, int slip)
    {
        for (const int length : { d_nominal - slip, d_nominal + slip })
            if (start + length <= d_window.items && judged(start, length) < failure())
                offer(start, length, judged(start, length) + d_slip_cost, true);
        if (slip < d_judge.largest_slip())
            schedule(
                { d_nodes[start].cost + float(slip + 1) + d_slip_cost, start, slip + 1 });
    }

    //! A failed block may be up to half a block short or long. That reaches every phase,
    //! and keeps the count of blocks in step with the time that has passed.
    void stretch(int start)
    {
        const bool best = d_nodes[start].cost == d_best_at_depth[d_nodes[start].depth];
        const int most = best ? reach(start) : std::min(d_nominal / 2, modest_stretch);
        for (int slip = -most; slip <= most; ++slip)
            offer(start, d_nominal + slip, stretched_cost(slip), false);
    }

    //! Each phase costs a decoding, so stop at one that is surely right.
    int reach(int start)
    {
        for (int slip = 0; d_sure > 0 && slip < d_nominal / 2; ++slip)
            for (const int next : { start + d_nominal - slip, start + d_nominal + slip })
                if (next + d_nominal <= d_window.items &&
                    judged(next, d_nominal) < d_sure)
                    return slip;
        return d_nominal / 2;
    }

    //! Each item that goes unexplained is paid for, or a short failed block would swallow
    //! a neighbour that can be repaired. The shortest block is the cheapest.
    float stretched_cost(int slip) const
    {
        return failure() * float(d_nominal + slip) / float(d_nominal) + d_slip_cost +
               stretch_cost * float(std::abs(slip));
    }

    //! Of what the start or the end of the stream leaves of a block.
    float fragment_cost(int length) const
    {
        return failure() * float(length) / float(d_nominal) + 1 + d_slip_cost;
    }

    //! A stream may begin in noise. No phase should then cost more than another, or a
    //! slip would take the place of the fragment, and might fall in the first good block.
    float entry_cost(int length)
    {
        if (d_window.items < d_nominal)
            return fragment_cost(length);
        return judged(0, d_nominal) * float(length) / float(d_nominal) + d_slip_cost;
    }

    float judged(int start, int length)
    {
        float& cost =
            d_costs[start * d_lengths + length - d_nominal + d_judge.largest_slip()];
        if (cost == unknown)
            cost = d_judge.cost(d_window, start, length);
        return cost;
    }

    void offer(int start, int length, float cost, bool recognised)
    {
        const node& from = d_nodes[start];
        const int end = start + length;
        if (end <= d_window.items && from.cost + cost < d_nodes[end].cost) {
            d_nodes[end] = { from.cost + cost, start, from.depth + 1, recognised };
            schedule({ d_nodes[end].cost, end, 0 });
        }
    }

    void schedule(task next)
    {
        d_tasks.push_back(next);
        std::push_heap(d_tasks.begin(), d_tasks.end());
    }

    block_judge d_judge;
    const float d_sure = d_judge.sure_cost();
    int d_nominal;
    int d_kept; //!< items of a window that are cut for good
    int d_lengths;
    std::vector<float> d_costs; //!< [start][length]; kept, since windows overlap
    bool d_entering = true;
    steadiness d_history;
    float d_slip_cost = 0;
    std::vector<float> d_block_costs;
    stream_window d_window;
    std::vector<node> d_nodes;
    std::vector<float> d_best_at_depth;
    std::vector<task> d_tasks;
};

} // namespace

std::unique_ptr<boundary_finder>
make_drift_search(const code::sptr& code, resync_method method, bool soft, int lookahead)
{
    const bool strict = method == resync_method::candidates;
    require(!strict || family_of(code->spec()) == "partition-sync",
            "the method candidates needs a partition-sync code, not ", code->spec());
    return std::make_unique<drift_search>(block_judge(code, soft, strict), lookahead);
}

} // namespace gr::permcode
