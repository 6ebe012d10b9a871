// SPDX-License-Identifier: GPL-3.0-or-later
// The promises of the families rs and convolutional.
#include "testing/promises.h"

namespace gr::permcode {
namespace {

TEST(Baselines, CorrectToHalfTheirDistance)
{
    for (const auto& [spec, distance] : std::vector<std::pair<std::string, int>>{
             { "rs:M=16,n=15,k=7", 9 },
             { "rs:M=9,n=6,k=2", 5 },
             { "rs:M=256,n=255,k=223", 33 },
             { "convolutional:M=2", 10 },
             { "convolutional:M=4", 7 },
             { "convolutional:M=16,k=2,K=6", 3 },
             { "concatenated:outer=rs,n=7,k=3,inner=affine:M=4", 15 },
             { "concatenated:outer=rs,n=46,k=34,inner=projective:M=8", 78 } }) {
        EXPECT_EQ(make_code(spec)->properties().distance, distance) << spec;
        expect_corrects(spec, distance - 1, true, 100);
    }
}

TEST(Baselines, ReedSolomonSendsItsMessageAndThenTheUsualChecks)
{
    // The generator (x + 2)(x + 4)(x + 3)(x + 6) over GF(8).
    const auto code = make_code("rs:M=8,n=7,k=3");
    EXPECT_THAT(code->encode(numbered_message(*code, 1)),
                testing::ElementsAre(0, 0, 1, 3, 1, 2, 3));
}

} // namespace
} // namespace gr::permcode
