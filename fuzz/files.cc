// SPDX-License-Identifier: GPL-3.0-or-later
// Parts that are lost, repeated, altered or made up never give a wrong file as complete.
#include "target.h"
#include "transfer/file_assembler.h"
#include "transfer/file_splitter.h"

#include <boost/crc.hpp>

namespace gr::permcode {
namespace {

void check(const std::vector<received_file>& files)
{
    for (const received_file& file : files) {
        std::size_t accounted = 0;
        boost::crc_optimal<32, 0x1EDC6F41, ~0U, ~0U, true, true> crc; // CRC-32C
        for (const auto& piece : file.pieces) {
            expect(piece.offset + piece.data.size() <= file.size,
                   "pieces lie in the file");
            accounted += piece.data.size();
            crc.process_bytes(piece.data.data(), piece.data.size());
        }
        for (const auto& [first, end] : file.missing())
            accounted += end - first;
        expect(accounted == file.size, "each byte has arrived or is named as missing");
        expect(!file.complete || crc.checksum() == file.checksum,
               "a complete file is right");
    }
}

} // namespace

void try_input(FuzzedDataProvider& input)
{
    const auto contents =
        input.ConsumeBytes<std::uint8_t>(input.ConsumeIntegralInRange(0, 200));
    file_splitter splitter(contents, input.ConsumeIntegralInRange(24, 60),
                           input.ConsumeIntegralInRange(0, 4) / 2.0);
    file_assembler assembler(input.ConsumeIntegralInRange(100, 10000));
    while (input.remaining_bytes() > 0) {
        auto part = splitter.payload(
            input.ConsumeIntegralInRange<std::size_t>(0, splitter.parts() - 1));
        for (int edits = input.ConsumeIntegralInRange(-5, 3); edits > 0; --edits)
            part[input.ConsumeIntegralInRange<std::size_t>(0, part.size() - 1)] =
                input.ConsumeIntegral<std::uint8_t>();
        if (input.ConsumeIntegralInRange(0, 9) == 9)
            part.resize(input.ConsumeIntegralInRange(0, 70));
        check(assembler.push(part));
    }
    check(assembler.finish());
}

} // namespace gr::permcode
