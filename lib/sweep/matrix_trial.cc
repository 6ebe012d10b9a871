// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/matrix_model.h"
#include "sweep/cell_trial.h"

namespace gr::permcode {
namespace {

class matrix_trial final : public cell_trial
{
public:
    matrix_trial(const code::sptr& code,
                 const matrix_impairments& impairments,
                 demap_rule rule,
                 decisions kind)
        : cell_trial(code, cached_slots(*code), kind, impairments, rule),
          d_impairments(impairments), d_cells(cells())
    {
    }

private:
    void carry(random_source& random) override
    {
        matrix_model(tested(), d_impairments, random())
            .apply(sent_symbols(), d_cells.data());
        if (kind() == decisions::soft)
            return decode(matrix_of(d_cells));
        decode_on_off(d_cells);
    }

    matrix_impairments d_impairments;
    std::vector<float> d_cells;
};

} // namespace

trial_ptr make_matrix_trial(const code::sptr& code,
                            const matrix_impairments& impairments,
                            demap_rule rule,
                            decisions kind)
{
    return std::make_unique<matrix_trial>(code, impairments, rule, kind);
}

} // namespace gr::permcode
