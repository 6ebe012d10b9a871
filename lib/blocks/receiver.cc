// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/streams.h"
#include "blocks/throttled_log.h"
#include "transfer/file_assembler.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/permcode/link.h>
#include <gnuradio/permcode/receiver.h>

#include <algorithm>
#include <atomic>
#include <cmath>

namespace gr::permcode {
namespace {

//! Gaps up to this many symbols are filled with silence, which the outer code may mend.
constexpr double longest_filled_gap = 512;

//! As in an `rx_time` tag. One double would not resolve a sample of today's Unix time.
struct time_stamp {
    std::uint64_t seconds = 0;
    double fraction = 0;

    double since(const time_stamp& earlier) const
    {
        return double(std::int64_t(seconds - earlier.seconds)) +
               (fraction - earlier.fraction);
    }

    pmt::pmt_t tag_value_after(double delay) const
    {
        const double sum = std::max(fraction + delay, -double(seconds));
        const double whole = std::floor(sum);
        return pmt::make_tuple(pmt::from_uint64(seconds + std::int64_t(whole)),
                               pmt::from_double(sum - whole));
    }
};

std::optional<time_stamp> read_time(const pmt::pmt_t& value)
{
    try {
        const time_stamp time{ pmt::to_uint64(pmt::tuple_ref(value, 0)),
                               pmt::to_double(pmt::tuple_ref(value, 1)) };
        return std::abs(time.fraction) <= 1 ? std::optional(time) : std::nullopt;
    } catch (const std::exception&) {
        return std::nullopt;
    }
}

pmt::pmt_t dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t result = pmt::make_dict();
    for (const auto& [key, value] : entries)
        result = pmt::dict_add(result, pmt::mp(key), value);
    return result;
}

pmt::pmt_t metadata_of(const received_frame& frame)
{
    constexpr std::array outcomes{ "delivered", "damaged", "needs_code",
                                   "unknown_version" };
    return dictionary({
        { "outcome", pmt::mp(outcomes[std::size_t(frame.outcome)]) },
        { "kind", pmt::mp(frame.kind == frame_kind::packet ? "packet" : "file_part") },
        { "profile", pmt::mp(frame.profile) },
        { "version", pmt::from_long(frame.version) },
        { "start_sample", pmt::from_long(frame.start_sample) },
        { "sample_count", pmt::from_long(frame.sample_count) },
        { "esn0_db", pmt::from_double(frame.esn0_db) },
        { "level_db", pmt::from_double(frame.level_db) },
        { "frequency_offset", pmt::from_double(frame.frequency_offset) },
        { "clock_ppm", pmt::from_double(frame.clock_ppm) },
        { "corrected_symbols", pmt::from_long(frame.corrected_symbols) },
        { "corrected_bytes", pmt::from_long(frame.corrected_bytes) },
        { "slips", pmt::from_long(frame.slips) },
    });
}

pmt::pmt_t make_pdu(const pmt::pmt_t& metadata, const bytes& data)
{
    return pmt::cons(metadata, pmt::init_u8vector(data.size(), data));
}

class receiver_impl : public receiver
{
public:
    explicit receiver_impl(const link_settings& settings)
        : gr::block("receiver",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(0, 0, 0)),
          d_link(settings), d_sample_rate(settings.sample_rate), d_baud(settings.baud)
    {
        for (const auto& port : { d_pdus_port, d_files_port, d_frames_port })
            message_port_register_out(port);
    }

    std::uint64_t delivered() const override { return d_delivered; }
    std::uint64_t damaged() const override { return d_damaged; }
    std::uint64_t unreadable() const override { return d_unreadable; }
    std::uint64_t overflows() const override { return d_overflows; }
    std::uint64_t invalid_samples() const override { return d_invalid_samples; }

    bool start() override
    {
        d_link.finish(); // a frame that stop() cut short belongs to the last run
        end_stream();
        return true;
    }

    // One sample is held back, so that the scheduler calls once more when the input ends.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = detail()->input(0)->done() ? 1 : 2;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool last = stream_ends_after(*this, available[0]);
        const int count = last ? available[0] : available[0] - 1;
        take({ static_cast<const sample*>(inputs[0]), std::size_t(count) });
        if (last) {
            end_stretch();
            end_stream();
        }
        consume_each(count);
        return 0;
    }

private:
    void take(span<const sample> samples)
    {
        get_tags_in_window(d_tags, 0, 0, samples.size(), d_time_key);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        std::size_t taken = 0;
        for (const tag_t& tag : d_tags) {
            const std::size_t index = tag.offset - nitems_read(0);
            push(samples.subspan(taken, index - taken));
            taken = index;
            if (const auto time = read_time(tag.value))
                set_time(*time);
        }
        push(samples.subspan(taken));
    }

    void push(span<const sample> samples)
    {
        for (received_frame& frame : d_link.push(samples))
            publish(frame);
        d_position += std::int64_t(samples.size());
        d_invalid_samples = d_link.invalid_samples();
    }

    void set_time(const time_stamp& time)
    {
        if (d_time) {
            const double missing = std::round(time.since(*d_time) * d_sample_rate) -
                                   double(d_position - d_time_position);
            if (missing != 0)
                bridge(missing);
        }
        d_time = time;
        d_time_position = d_position;
    }

    void bridge(double missing)
    {
        ++d_overflows;
        if (missing > 0 && missing <= longest_filled_gap * d_sample_rate / d_baud) {
            static const std::array<sample, 4096> silence{};
            for (auto left = std::size_t(missing); left > 0;) {
                const std::size_t count = std::min(left, silence.size());
                push({ silence.data(), count });
                left -= count;
            }
        } else {
            end_stretch();
            // Time that runs backwards or leaps by days is a clock being set.
            if (missing > 0 && missing < 86400 * d_sample_rate)
                d_position += std::int64_t(missing);
            d_stretch_start = d_position;
        }
    }

    void end_stretch()
    {
        for (received_frame& frame : d_link.finish())
            publish(frame);
    }

    void end_stream()
    {
        publish(d_files.finish());
        d_position = d_stretch_start = 0;
        d_time.reset();
    }

    void publish(received_frame& frame)
    {
        frame.start_sample += d_stretch_start;
        pmt::pmt_t metadata = metadata_of(frame);
        if (d_time) {
            const double delay =
                double(frame.start_sample - d_time_position) / d_sample_rate;
            metadata =
                pmt::dict_add(metadata, d_time_key, d_time->tag_value_after(delay));
        }
        count(frame);
        const pmt::pmt_t pdu = make_pdu(metadata, frame.payload);
        message_port_pub(d_frames_port, pdu);
        if (frame.outcome != frame_outcome::delivered)
            return;
        if (frame.kind == frame_kind::packet)
            message_port_pub(d_pdus_port, pdu);
        else if (!pmt::is_null(message_subscribers(d_files_port)))
            assemble(frame.payload);
    }

    void count(const received_frame& frame)
    {
        if (frame.outcome == frame_outcome::delivered)
            ++d_delivered;
        else if (frame.outcome == frame_outcome::damaged)
            ++d_damaged;
        else if (!worth_logging(++d_unreadable))
            return;
        else if (frame.outcome == frame_outcome::needs_code)
            d_logger->warn("a frame needs a code that this receiver was not given");
        else
            d_logger->warn("a frame has the unknown format version {}", frame.version);
    }

    void assemble(const bytes& part)
    {
        const std::uint64_t foreign = d_files.unknown_version_parts();
        publish(d_files.push(part));
        if (d_files.unknown_version_parts() > foreign && worth_logging(++d_unreadable))
            d_logger->warn("a file has the unknown format version {}", part[0]);
    }

    void publish(const std::vector<received_file>& files)
    {
        for (const received_file& file : files) {
            if (!file.complete) {
                d_logger->warn("gave up a file of {} bytes: {}", file.size, file.fault());
                continue;
            }
            const pmt::pmt_t metadata = dictionary(
                { { "checksum", pmt::from_long(file.checksum) },
                  { "repaired_parts", pmt::from_long(long(file.repaired_parts)) } });
            message_port_pub(d_files_port, make_pdu(metadata, file.pieces.front().data));
        }
    }

    const pmt::pmt_t d_pdus_port = pmt::mp("pdus");
    const pmt::pmt_t d_files_port = pmt::mp("files");
    const pmt::pmt_t d_frames_port = pmt::mp("frames");
    const pmt::pmt_t d_time_key = pmt::mp("rx_time");

    frame_receiver d_link;
    file_assembler d_files;
    const double d_sample_rate;
    const double d_baud;
    std::vector<tag_t> d_tags;

    // Positions are in samples, and count those that were lost.
    std::int64_t d_position = 0;
    std::int64_t d_stretch_start = 0; //!< where d_link last began to count
    std::optional<time_stamp> d_time; //!< of the sample at d_time_position
    std::int64_t d_time_position = 0;

    std::atomic<std::uint64_t> d_delivered{ 0 }, d_damaged{ 0 }, d_unreadable{ 0 };
    std::atomic<std::uint64_t> d_overflows{ 0 }, d_invalid_samples{ 0 };
};

} // namespace

receiver::sptr receiver::make(
    double sample_rate, double baud, double center, code::sptr code, double max_offset)
{
    link_settings settings{ sample_rate, baud, center };
    settings.inner_code = std::move(code);
    settings.max_offset = max_offset;
    return gnuradio::make_block_sptr<receiver_impl>(settings);
}

} // namespace gr::permcode
