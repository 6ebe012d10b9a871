// SPDX-License-Identifier: GPL-3.0-or-later
// A trial for each level of detail. A channel that does not suit the code or the
// receiver throws std::invalid_argument.
#pragma once

#include "sweep/trial.h"

#include <gnuradio/permcode/channel_simulator.h>
#include <gnuradio/permcode/demap.h>
#include <gnuradio/permcode/flash.h>
#include <gnuradio/permcode/matrix_impairments.h>
#include <gnuradio/permcode/resynchroniser.h>
#include <gnuradio/permcode/symbol_impairments.h>
#include <gnuradio/permcode/tone_plan.h>

#include <functional>
#include <variant>

namespace gr::permcode {

using trial_ptr = std::unique_ptr<trial>;

//! What a decoder is given.
enum class decisions {
    paper,    //!< symbols, with no help that the papers' receivers lack
    hard,     //!< symbols
    soft,     //!< a real matrix
    coherent, //!< the cells with their phases
};

//! Without `resync` the decoder is told the boundaries. With it, each chunk is a stream.
//! With `flash`, each word is first stored in charges, aged and read.
PERMCODE_API trial_ptr make_symbol_trial(const code::sptr& code,
                                         const symbol_impairments& faults,
                                         const std::optional<flash_impairments>& flash,
                                         std::optional<resync_method> resync,
                                         decisions kind);

//! On/off cells. Hard decisions are by `rule`.
PERMCODE_API trial_ptr make_matrix_trial(const code::sptr& code,
                                         const matrix_impairments& impairments,
                                         demap_rule rule,
                                         decisions kind);

//! What befalls orthogonal tones, besides white noise.
struct cell_impairments {
    //! Each run of so many slots of a block has its own Rayleigh gain; 0 for no fading.
    int fade_slots = 0;
    //! The lines that are hit, and how often. Flips do not apply.
    matrix_impairments lines;
    double narrowband_db = 20; //!< a carrier in a row's cells, over the energy of a slot
    double impulse_db = 20;    //!< Gaussian noise in each of a column's cells, likewise
};

//! What ideal matched filters give. Es is the energy of a slot with all its tones on.
PERMCODE_API trial_ptr make_energy_trial(const code::sptr& code,
                                         double esn0_db,
                                         const cell_impairments& impairments,
                                         decisions kind);

//! The modulator, the waveform channel and the tone bank, which knows the timing.
//! Of `settings`, the rates and the seed are set here.
PERMCODE_API trial_ptr make_waveform_trial(const code::sptr& code,
                                           const tone_plan& plan,
                                           const channel_settings& settings,
                                           decisions kind);

struct received_symbols {
    std::vector<symbol> symbols;
    std::vector<std::size_t> lengths; //!< of each block
};

//! From the symbols of whole blocks and a seed, to symbols or to columns of cells.
using channel_function =
    std::function<std::variant<received_symbols, std::vector<float>, std::vector<sample>>(
        span<const symbol>, std::uint64_t)>;

PERMCODE_API trial_ptr make_function_trial(const code::sptr& code,
                                           channel_function channel,
                                           decisions kind);

} // namespace gr::permcode
