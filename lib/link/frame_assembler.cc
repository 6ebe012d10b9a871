// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_assembler.h"

#include "link/frame_quality.h"
#include "link/timing_search.h"

#include <algorithm>

namespace gr::permcode {
namespace {

constexpr int margin_slots = slip_reach + 2;
// A frame may outlast its nominal length by this share, through its clock and slips.
constexpr double longest_stretch = 0.005;
// Bounds the memory and the work that a stream of bare heads can cause.
constexpr std::size_t most_waiting_frames = 64;

} // namespace

frame_assembler::frame_assembler(const link_settings& settings,
                                 baseband& signal,
                                 baseband& unexcised)
    : d_settings(settings), d_signal(signal), d_unexcised(unexcised)
{
    d_candidates.reserve(margin_slots + head_search::hop_symbols); // at most one a symbol
    for (const link_profile& profile : link_profiles()) {
        d_formats.emplace_back(profile, nullptr);
        if (settings.inner_code)
            d_formats.emplace_back(profile, settings.inner_code);
    }
}

void frame_assembler::advance(bool stream_ended, std::vector<received_frame>& frames)
{
    const double now = stream_ended ? HUGE_VAL : double(d_signal.end());
    while (!d_candidates.empty() &&
           d_candidates.front().start.position + samples(head_slots + margin_slots) <=
               now) {
        if (auto head = decode_head(d_signal, d_candidates.front()))
            open(std::move(*head), frames);
        d_candidates.erase(d_candidates.begin());
    }
    while (!d_waiting.empty() && d_waiting.front().due <= now) {
        const waiting_frame& waiting = d_waiting.front();
        if (waiting.format) {
            received_frame frame = close(waiting);
            const bool delivered = frame.outcome == frame_outcome::delivered;
            if (delivered)
                d_last_delivered = area_of(waiting.head, *waiting.format);
            if (delivered || waiting.head.is_certain())
                frames.push_back(std::move(frame));
        } else if (!lies_in(waiting.head, d_last_delivered)) {
            frames.push_back(describe(waiting, head_slots));
        }
        d_waiting.erase(d_waiting.begin());
    }
    if (stream_ended) {
        d_recent_heads.clear();
        d_last_delivered = {};
    }
}

double frame_assembler::oldest_needed() const
{
    // The search holds a candidate back for up to a hop, to be sure of its peak.
    double oldest =
        double(d_signal.end()) - samples(head_slots + 2 * head_search::hop_symbols);
    if (!d_candidates.empty())
        oldest = std::min(oldest, d_candidates.front().start.position);
    for (const waiting_frame& waiting : d_waiting)
        oldest = std::min(oldest, waiting.head.start().position);
    return oldest - samples(margin_slots);
}

//! One head can give several candidates, such as one on each side of a slip.
bool frame_assembler::is_new(const decoded_head& head)
{
    const placement& start = head.start();
    while (!d_recent_heads.empty() && d_recent_heads.front().start().position <
                                          start.position - samples(2 * head_slots))
        d_recent_heads.pop_front();
    const auto same = [&](const decoded_head& other) {
        return other.header().pack() == head.header().pack() &&
               std::abs(other.start().position - start.position) < samples(head_slots) &&
               std::abs(other.start().frequency - start.frequency) < 1;
    };
    if (std::any_of(d_recent_heads.begin(), d_recent_heads.end(), same))
        return false;
    d_recent_heads.push_back(head);
    return true;
}

const body_format* frame_assembler::format_for(const frame_header& header) const
{
    for (const body_format& format : d_formats)
        if (header.version == frame_version && format.profile().id == header.profile &&
            format.code_id() == header.code_id && header.length <= format.max_payload())
            return &format;
    return nullptr;
}

frame_assembler::area frame_assembler::area_of(const decoded_head& head,
                                               const body_format& format) const
{
    const placement& start = head.start();
    return { start.position,
             start.position + samples(head_slots + format.slots(head.header().length)),
             start.frequency, double(format.grid_tones()) };
}

bool frame_assembler::lies_in(const decoded_head& head, const area& frame) const
{
    const double middle = head.start().position + samples(head_slots) / 2;
    return frame.first <= middle && middle < frame.last &&
           std::abs(head.start().frequency - frame.frequency) < frame.tones;
}

//! Now and then a stretch of a body looks like a head. So one that cannot be followed up
//! waits for the frame around it, and is forgotten if that is delivered.
double frame_assembler::due_of(const decoded_head& head, const body_format* format) const
{
    if (format) {
        const area own = area_of(head, *format);
        return own.last + (own.last - own.first) * longest_stretch +
               samples(margin_slots);
    }
    for (const waiting_frame& other : d_waiting)
        if (other.format && lies_in(head, area_of(other.head, *other.format)))
            return other.due;
    return head.start().position + samples(head_slots + margin_slots);
}

void frame_assembler::open(decoded_head head, std::vector<received_frame>& frames)
{
    const body_format* format = format_for(head.header());
    if ((!format && !head.is_certain()) || !is_new(head))
        return;
    const double due = due_of(head, format);
    const auto later =
        std::find_if(d_waiting.begin(), d_waiting.end(),
                     [&](const waiting_frame& other) { return other.due > due; });
    d_waiting.insert(later, { std::move(head), format, due });
    if (d_waiting.size() > most_waiting_frames) {
        frames.push_back(describe(d_waiting.back(), head_slots));
        d_waiting.pop_back();
    }
}

//! All that the head alone tells of a frame.
received_frame frame_assembler::describe(const waiting_frame& waiting, int slots) const
{
    const decoded_head& head = waiting.head;
    const frame_header& header = head.header();
    const double samples_per_symbol = d_settings.sample_rate / d_settings.baud;
    received_frame frame;
    frame.outcome = frame_outcome::unknown_version;
    frame.version = header.version;
    if (header.version == frame_version && header.profile < int(link_profiles().size())) {
        frame.outcome =
            waiting.format ? frame_outcome::damaged : frame_outcome::needs_code;
        frame.kind = header.kind;
        frame.profile = link_profiles()[header.profile].name;
    }
    frame.start_sample = std::max(
        0LL, std::llround(head.start().position / samples(1) * samples_per_symbol));
    frame.sample_count = std::llround(slots * samples_per_symbol);

    frame_quality quality(d_signal.oversampling());
    quality.add(head_section, head.measured, head_symbols(header));
    quality.report(d_settings.baud, frame);
    return frame;
}

received_frame frame_assembler::close(const waiting_frame& waiting)
{
    const body_format& format = *waiting.format;
    const frame_header& header = waiting.head.header();
    received_frame frame = describe(waiting, head_slots + format.slots(header.length));
    auto body = decode_body(d_signal, format, waiting.head);
    if (!body && format.code_id() != 0)
        body = decode_body(d_unexcised, format, waiting.head);
    if (!body)
        return frame;

    frame_quality quality(d_signal.oversampling());
    quality.add(head_section, waiting.head.measured, head_symbols(header));
    quality.add(body->part, body->measured, format.encode(header, body->payload),
                format.inner_code().tones_per_slot(), body_shift(format));
    quality.report(d_settings.baud, frame);
    // Eight tones cannot lie in the very middle of an odd number.
    frame.frequency_offset += d_settings.baud * (format.grid_tones() % 2) / 2;
    frame.outcome = frame_outcome::delivered;
    frame.corrected_bytes = body->corrected_bytes;
    frame.payload = std::move(body->payload);
    return frame;
}

} // namespace gr::permcode
