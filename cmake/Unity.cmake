# SPDX-License-Identifier: GPL-3.0-or-later
# Most of a small file's compile time goes on headers, so neighbours are compiled together.
option(ENABLE_UNITY_BUILD "Compile the sources of a folder in batches" ON)

# compile_in_batches(TARGET [HEADER_TO_PRECOMPILE])
function(compile_in_batches target)
    if(NOT ENABLE_UNITY_BUILD)
        return()
    endif()
    set(batch_size 12)
    set_target_properties(
        ${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP UNITY_BUILD_CODE_BEFORE_INCLUDE
                             "// NOLINTNEXTLINE(bugprone-suspicious-include)")
    set_target_properties(${target} PROPERTIES PRECOMPILE_HEADERS "${ARGN}")
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        get_filename_component(folder ${source} DIRECTORY)
        string(MAKE_C_IDENTIFIER "${folder}" folder)
        list(LENGTH in_${folder} count)
        list(APPEND in_${folder} ${source})
        math(EXPR batch "${count} / ${batch_size}")
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
    endforeach()
endfunction()
