// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/spec.h"
#include "testing/messages.h"

namespace gr::permcode {
namespace {

TEST(Spec, IgnoresSpacesAndTheCaseOfTheFamily)
{
    EXPECT_EQ(make_code(" UnCoded : M = 4 ")->spec(), "uncoded:M=4");
}

TEST(Spec, QuotesWhatIsWrongAndSaysWhatIsAllowed)
{
    const std::pair<const char*, const char*> cases[] = {
        { "nonsense:M=4", "unknown family \"nonsense\"; the families are uncoded" },
        { "uncoded:N=4", "unknown key \"N\"; uncoded takes M" },
        { "uncoded:M=1", "from 2 to 1024, not \"1\"" },
        { "uncoded:M=4x", "not \"4x\"" },
        { "uncoded:M=99999999999999", "not \"99999999999999\"" },
        { "uncoded", "\"M\" is missing" },
        { "uncoded:4", "key=value" },
        { "uncoded:M=4,M=8", "given twice" },
        { "rs:M=12,n=5,k=2", "prime power" },
        { "rs:M=16,n=16,k=2", "from 2 to 15" },
        { "convolutional:M=6", "power of two" },
        { "kendall:M=5,t=9", "too short" },
        { "concatenated:n=5,k=3,inner=even:M=6", "one of rs, ldpc" },
        { "concatenated:outer=rs,n=5,k=3", "inner" },
        { "concatenated:outer=rs,n=5,k=3,inner=uncoded:M=2", "at least 2 bits" },
        { "concatenated:outer=ldpc,n=500,k=497,inner=even:M=6", "LDPC" },
        { "swap:q=2,n=7,generator=1/1/1", "must divide x^7 - 1" },
        { "swap:q=2,n=7,d=5,generator=1/0/1/1/1", "distance 4, not 5" },
    };
    for (const auto& bad : cases)
        EXPECT_THAT([&] { make_code(bad.first); }, refuses_with(bad.second));
}

TEST(Spec, APathIsTheRestOfTheSpecVerbatim)
{
    spec_reader spec("table: file=My Codes/a,b=c:d.txt", { "file" }, {});
    EXPECT_EQ(spec.verbatim("file"), "My Codes/a,b=c:d.txt");
}

TEST(Spec, CanonicalFormDropsDefaults)
{
    spec_reader spec("x:rate=PLAIN,b=2,a=07,decoder=paper", { "a", "b", "rate" },
                     { "best", "paper" });
    spec.integer("a", 0, 9);
    spec.integer("b", 0, 9, 2);
    spec.choice("rate", { "plain", "improved" });
    spec.decoder();
    EXPECT_EQ(spec.canonical(), "x:a=7,decoder=paper");
}

} // namespace
} // namespace gr::permcode
