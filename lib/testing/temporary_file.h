// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gtest/gtest.h>

#include <unistd.h>

#include <fstream>

namespace gr::permcode {

//! A file that lasts as long as this object.
struct temporary_file {
    explicit temporary_file(const std::string& bytes)
    {
        close(mkstemp(path.data()));
        std::ofstream(path, std::ios::binary) << bytes;
    }
    temporary_file(const temporary_file&) = delete;
    ~temporary_file() { unlink(path.c_str()); }

    std::string path = testing::TempDir() + "permcode-XXXXXX";
};

} // namespace gr::permcode
