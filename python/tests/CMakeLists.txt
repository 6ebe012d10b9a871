# SPDX-License-Identifier: GPL-3.0-or-later
# The simulated devices. They also build alone, to test an installed package.
cmake_minimum_required(VERSION 3.18)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    project(simulated-devices LANGUAGES CXX)
    set(CMAKE_CXX_STANDARD 17)
endif()

# A driver loads every file in a folder of plug-ins, so each has a folder to itself.
function(add_simulated_device name source library folder)
    find_library(${library}_LIBRARY ${library} REQUIRED)
    add_library(${name} MODULE ${source})
    target_link_libraries(${name} PRIVATE ${${library}_LIBRARY})
    set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
endfunction()

add_simulated_device(simulated-usrp usrp/simulated_usrp.cc uhd uhd-modules)
add_simulated_device(simulated-soapy soapy/simulated_soapy.cc SoapySDR soapy-modules)
add_simulated_device(simulated-card alsa/simulated_card.cc asound alsa-modules)
# As ALSA's macros ask of a plug-in.
set_target_properties(simulated-card PROPERTIES COMPILE_DEFINITIONS PIC CXX_VISIBILITY_PRESET default)
