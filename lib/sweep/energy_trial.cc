// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding/soft_cells.h"
#include "support/require.h"
#include "sweep/cell_noise.h"
#include "sweep/cell_trial.h"

#include <gnuradio/permcode/likelihood.h>
#include <gnuradio/permcode/limits.h>

namespace gr::permcode {
namespace {

//! Noise has power 1 in every cell.
class energy_trial final : public cell_trial
{
public:
    energy_trial(const code::sptr& code,
                 double esn0_db,
                 const cell_impairments& impairments,
                 decisions kind)
        : cell_trial(code, cached_slots(*code), kind, impairments.lines),
          d_signal(std::pow(10, esn0_db / 10) / code->tones_per_slot()),
          d_impairments(impairments), d_fade_slots(impairments.fade_slots)
    {
        require(d_fade_slots >= 0 && d_fade_slots <= limits::block_length,
                "a fade lasts from 1 to ", limits::block_length, " slots, not ",
                d_fade_slots);
        for (const double level : { impairments.narrowband_db, impairments.impulse_db })
            require(std::abs(level) <= 100, "a level must be from -100 to 100 dB, not ",
                    level);
    }

private:
    void carry(random_source& random) override
    {
        const matrix_impairments& lines = d_impairments.lines;
        if (lines.narrowband_rate + lines.impulse_rate + lines.fade_rate > 0 ||
            !lines.narrowband_rows.empty())
            return carry_with_faults(random);
        if (kind() == decisions::coherent) {
            draw_cells(random, {});
            return decode(matrix_of(d_cells));
        }

        draw_gains(random, d_tones, [](sample gain) { return std::abs(gain); });
        draw_tone_energies(random, d_tones);
        d_energies.resize(cells());
        draw_noise_energies(random, d_energies);
        for_each_tone([&](std::size_t tone, std::size_t cell) {
            d_energies[cell] = d_tones[tone];
        });
        if (kind() != decisions::soft)
            return decode_hard(d_energies);
        to_likelihood_ratios();
        decode_untied(matrix_of(d_energies));
    }

    //! The receiver is not told where the faults are.
    void carry_with_faults(random_source& random)
    {
        const matrix_impairments& lines = d_impairments.lines;
        matrix_impairments fades, rows, columns;
        fades.fade_rate = lines.fade_rate;
        rows.narrowband_rate = lines.narrowband_rate;
        rows.narrowband_rows = lines.narrowband_rows;
        columns.impulse_rate = lines.impulse_rate;
        draw_cells(random, impair_matrix(tested(), sent_symbols(), fades, random()));
        interfere(rows, d_impairments.narrowband_db, random,
                  [&] { return std::polar(1.F, float(2 * M_PI * random.uniform())); });
        interfere(columns, d_impairments.impulse_db, random,
                  [&] { return random.complex_gaussian(); });
        if (kind() == decisions::coherent)
            return decode(matrix_of(d_cells));

        d_energies = cell_energies(d_cells);
        if (kind() == decisions::soft)
            return decode_blindly(d_energies);
        for (float& energy : d_energies) // the threshold is for a tone of energy 1
            energy /= float(d_signal);
        decode_on_off(d_energies);
    }

    //! A tone is lost where `survivors`, if given, has 0 in its cell.
    void draw_cells(random_source& random, const std::vector<float>& survivors)
    {
        std::vector<sample> gains;
        draw_gains(random, gains, [](sample gain) { return gain; });
        d_cells.resize(cells());
        for (sample& cell : d_cells)
            cell = random.complex_gaussian();
        for_each_tone([&](std::size_t tone, std::size_t cell) {
            if (survivors.empty() || survivors[cell] > 0)
                d_cells[cell] += gains[tone];
        });
    }

    //! Adds `draw()`, of mean power 1, at a level to the cells that `lines` switches on.
    template <typename Draw>
    void interfere(const matrix_impairments& lines,
                   double level_db,
                   random_source& random,
                   Draw draw)
    {
        const std::vector<symbol> silence(sent_symbols().size(), erasure);
        const std::vector<float> hit = impair_matrix(tested(), silence, lines, random());
        const auto amplitude = float(std::sqrt(d_signal * tested().tones_per_slot()) *
                                     std::pow(10, level_db / 20));
        for (std::size_t cell = 0; cell < hit.size(); ++cell)
            if (hit[cell] > 0)
                d_cells[cell] += amplitude * draw();
    }

    //! One for each sent symbol.
    template <typename Gain, typename Convert>
    void draw_gains(random_source& random, std::vector<Gain>& gains, Convert convert)
    {
        const auto amplitude = float(std::sqrt(d_signal));
        gains.assign(sent_symbols().size(), amplitude);
        if (d_fade_slots == 0)
            return;
        const int block = tested().block_symbols();
        const int fade = d_fade_slots * tested().tones_per_slot();
        for (int i = 0; i < int(gains.size()); ++i)
            gains[i] = i % block % fade == 0
                           ? convert(amplitude * random.complex_gaussian())
                           : gains[i - 1];
    }

    //! Gives `use` the number of each sent symbol that is not silent, and of its cell.
    template <typename Use>
    void for_each_tone(Use use) const
    {
        const span<const symbol> symbols = sent_symbols();
        const std::size_t tones = tested().alphabet_size();
        const int slot_shift = tested().tones_per_slot() / 2;
        for (std::size_t i = 0; i < symbols.size(); ++i)
            if (symbols[i] != erasure)
                use(i, (i >> slot_shift) * tones + symbols[i]);
    }

    //! The receiver knows the mean signal level, but not the fades.
    void to_likelihood_ratios()
    {
        if (d_fade_slots == 0)
            return log_likelihood_ratios(d_energies, d_energies, d_signal, 1);
        const auto slope = float(d_signal / (1 + d_signal));
        const auto offset = float(std::log1p(d_signal));
        for (float& energy : d_energies)
            energy = slope * energy - offset;
    }

    double d_signal; //!< the mean energy of one tone
    cell_impairments d_impairments;
    int d_fade_slots;
    std::vector<float> d_tones;
    std::vector<float> d_energies;
    std::vector<sample> d_cells;
};

} // namespace

trial_ptr make_energy_trial(const code::sptr& code,
                            double esn0_db,
                            const cell_impairments& impairments,
                            decisions kind)
{
    return std::make_unique<energy_trial>(code, esn0_db, impairments, kind);
}

} // namespace gr::permcode
