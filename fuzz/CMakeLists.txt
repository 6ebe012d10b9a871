# SPDX-License-Identifier: GPL-3.0-or-later
# Each NAME.cc here is the libFuzzer program fuzz-NAME; see scripts/fuzz.
add_custom_target(fuzzers)
file(GLOB targets CONFIGURE_DEPENDS *.cc)
foreach(source IN LISTS targets)
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz-${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(fuzz-${name} permcode-algorithms)
    target_compile_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz-${name})
endforeach()
