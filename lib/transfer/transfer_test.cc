// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing/messages.h"
#include "transfer/file_assembler.h"
#include "transfer/file_splitter.h"

namespace gr::permcode {
namespace {

using testing::ElementsAre;
using testing::Pair;

bytes random_file(std::size_t size, std::uint64_t seed = 1)
{
    random_source random(seed);
    bytes contents(size);
    for (auto& byte : contents)
        byte = std::uint8_t(random.below(256));
    return contents;
}

std::vector<bytes>
split(const bytes& contents, std::optional<double> repair = {}, std::size_t room = 4095)
{
    file_splitter splitter(contents, room, repair);
    std::vector<bytes> parts(splitter.parts());
    for (std::size_t i = 0; i < parts.size(); ++i)
        parts[i] = splitter.payload(i);
    return parts;
}

std::vector<received_file> assemble(const std::vector<bytes>& parts,
                                    file_assembler assembler = file_assembler())
{
    std::vector<received_file> files;
    for (const bytes& part : parts)
        for (auto& file : assembler.push(part))
            files.push_back(std::move(file));
    for (auto& file : assembler.finish())
        files.push_back(std::move(file));
    return files;
}

MATCHER_P(is_whole, contents, "")
{
    return arg.complete && arg.pieces[0].data == contents;
}

TEST(FileTransfer, EverySmallSizeComesBackWithinThePayloadLimit)
{
    for (const std::size_t room : { 12, 13, 14, 40, 4095 })
        for (std::size_t size = 0; size < 400; ++size) {
            const bytes contents = random_file(size);
            const auto parts = split(contents, {}, room);
            for (const bytes& part : parts)
                ASSERT_LE(part.size(), std::min(room, file_splitter::preferred_payload));
            ASSERT_THAT(assemble(parts), ElementsAre(is_whole(contents))) << size;
        }
}

TEST(FileTransfer, RepairIsATenthByDefaultButNoneForOnePart)
{
    EXPECT_EQ(split(random_file(100)).size(), 1U);
    EXPECT_EQ(split(random_file(100), 0.1).size(), 2U);
    EXPECT_EQ(split(random_file(171 * 30)).size(), 33U);
    EXPECT_EQ(split(random_file(171 * 30), 0).size(), 30U);
}

TEST(FileTransfer, AnyFiveOfTenPartsSufficeAndNoFourDo)
{
    const bytes contents = random_file(800);
    const auto parts = split(contents, 1);
    ASSERT_EQ(parts.size(), 10U);
    for (int mask = 1; mask < 1 << 10; ++mask) {
        std::vector<bytes> heard;
        for (int i = 0; i < 10; ++i)
            if (mask >> i & 1)
                heard.push_back(parts[i]);
        const auto files = assemble(heard);
        ASSERT_EQ(files.size(), 1U);
        ASSERT_EQ(testing::Value(files[0], is_whole(contents)), heard.size() >= 5)
            << mask;
    }
}

TEST(FileTransfer, AHundredKilobytesSurviveRandomLossesInAnyOrder)
{
    const bytes contents = random_file(100'000);
    const auto parts = split(contents);
    random_source random(2);
    for (int trial = 0; trial < 20; ++trial) {
        std::vector<bytes> heard;
        std::copy_if(parts.begin(), parts.end(), std::back_inserter(heard),
                     [&](const bytes&) { return !random.chance(0.05); });
        random.shuffle(span<bytes>(heard));
        ASSERT_THAT(assemble(heard), ElementsAre(is_whole(contents)));
    }
}

TEST(FileTransfer, ARunOfLossesAsLongAsTheRepairFallsEvenlyOnTheGroups)
{
    const bytes contents = random_file(400'000); // three groups
    const auto parts = split(contents);
    const auto data_parts = std::ptrdiff_t(read_part(parts[0])->layout.data_parts());
    const auto run = std::ptrdiff_t(parts.size()) - data_parts - 2;
    for (const std::ptrdiff_t first : { 0L, 1001L, data_parts - run / 2 }) {
        auto heard = parts;
        heard.erase(heard.begin() + first, heard.begin() + first + run);
        ASSERT_THAT(assemble(heard), ElementsAre(is_whole(contents))) << first;
    }
}

TEST(FileTransfer, TheLargestRepairAloneRebuildsAFullGroup)
{
    const bytes contents = random_file(1024 * 3);
    auto parts = split(contents, file_splitter::largest_repair, 12);
    ASSERT_EQ(parts.size(), 4096U);
    parts.erase(parts.begin(), parts.end() - 1024);
    const auto files = assemble(parts);
    ASSERT_THAT(files, ElementsAre(is_whole(contents)));
    EXPECT_EQ(files[0].repaired_parts, 1024U);
}

TEST(FileTransfer, RepeatsFillEachOthersGapsAndTwoFilesStayApart)
{
    const bytes first = random_file(1000, 1), second = random_file(1000, 2);
    const auto a = split(first, 0), b = split(second, 0);
    std::vector<bytes> heard;
    for (std::size_t pass = 0; pass < 4; ++pass)
        for (std::size_t i = pass % 2; i < a.size(); i += 2)
            heard.insert(heard.end(), { a[i], b[i], a[i] });
    EXPECT_THAT(assemble(heard), ElementsAre(is_whole(first), is_whole(second)));
}

TEST(FileTransfer, AnIncompleteFileNamesItsGaps)
{
    const auto parts = split(random_file(1000), 0); // six parts of 168 bytes
    const auto files = assemble({ parts[1], parts[2], parts[4] });
    ASSERT_EQ(files.size(), 1U);
    EXPECT_FALSE(files[0].complete);
    EXPECT_THAT(files[0].missing(),
                ElementsAre(Pair(0, 168), Pair(504, 672), Pair(840, 1000)));
    EXPECT_EQ(files[0].fault(), "missing bytes 0-167, 504-671, 840-999");
}

TEST(FileTransfer, AWrongPartFailsTheChecksumAndARepeatMendsIt)
{
    const bytes contents = random_file(1000);
    const auto parts = split(contents, 0);
    auto heard = parts;
    heard[2].back() ^= 1;
    heard.insert(heard.end(), parts.begin(), parts.end());
    const auto files = assemble(heard);
    ASSERT_THAT(files, ElementsAre(testing::Not(is_whole(contents)), is_whole(contents)));
    EXPECT_EQ(files[0].fault(), "its checksum is wrong");
}

TEST(FileTransfer, TheFormatIsPinned)
{
    const bytes digits{ '1', '2', '3', '4', '5', '6', '7', '8', '9' };
    EXPECT_THAT(
        split(digits, 0.5, 13),
        ElementsAre(
            bytes{ 1, 0xE3, 0x06, 0x92, 0x83, 9, 0, '1', '2', '3', '4', '5', '6' },
            bytes{ 1, 0xE3, 0x06, 0x92, 0x83, 9, 1, '7', '8', '9', 0, 0, 0 },
            bytes{ 1, 0xE3, 0x06, 0x92, 0x83, 9, 2, 0x3D, 0x36, 0x74, 0x5C, 0x5F,
                   0x5A }));
}

TEST(FileTransfer, ForeignAndMalformedPartsAreCounted)
{
    const file_layout huge{ 0, std::size_t(limits::file_bytes) + 1, 3 };
    file_assembler assembler;
    for (const bytes& payload :
         { bytes{}, bytes{ 1, 0, 0, 0, 0, 0x80 }, write_part({ huge, 0, bytes(3) }),
           write_part({ { 0, 9, 0 }, 0, {} }), write_part({ { 0, 9, 4 }, 0, bytes(4) }),
           write_part({ { 0, 9, 3 }, 4096, bytes(3) }), bytes{ 2, 0, 0, 0, 0, 0, 0 } })
        EXPECT_TRUE(assembler.push(payload).empty());
    EXPECT_EQ(assembler.malformed_parts(), 6U);
    EXPECT_EQ(assembler.unknown_version_parts(), 1U);
    EXPECT_TRUE(assembler.finish().empty());
}

TEST(FileTransfer, OnlyWhatArrivedIsHeldAndTheOldestFileMakesRoom)
{
    file_assembler assembler;
    for (std::uint32_t file = 0; file < 1000; ++file) {
        const file_layout largest{ file, limits::file_bytes, 3 };
        const auto displaced =
            assembler.push(write_part({ largest, 20'000'000, bytes(3) }));
        ASSERT_EQ(displaced.size(), file < file_assembler::open_file_limit ? 0U : 1U);
        for (const received_file& old : displaced) {
            ASSERT_EQ(old.checksum, file - file_assembler::open_file_limit);
            ASSERT_EQ(old.pieces.at(0).data.size(), 3U);
        }
    }
    EXPECT_GT(assemble(split(random_file(10'000), 0), file_assembler(5000)).size(), 2U);
}

TEST(FileTransfer, ImpossibleRequestsAreRefused)
{
    EXPECT_THAT([] { split(bytes(10), -0.1); }, refuses_with("not -10%"));
    EXPECT_THAT([] { split(bytes(10), 3.5); }, refuses_with("0 to 300%"));
    EXPECT_THAT([] { split(bytes(10), {}, 8); }, refuses_with("only 8 bytes"));
}

} // namespace
} // namespace gr::permcode
