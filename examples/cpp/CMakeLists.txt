# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(round-trip LANGUAGES CXX)

find_package(gnuradio-permcode 1.0 REQUIRED)
add_executable(round-trip round_trip.cc)
target_link_libraries(round-trip gnuradio::gnuradio-permcode)
