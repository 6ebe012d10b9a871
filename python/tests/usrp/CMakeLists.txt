# SPDX-License-Identifier: GPL-3.0-or-later
find_library(UHD_LIBRARY uhd REQUIRED)

# UHD loads every file in UHD_MODULE_PATH, so the plug-in has a folder to itself.
add_library(simulated-usrp MODULE simulated_usrp.cc)
target_link_libraries(simulated-usrp PRIVATE ${UHD_LIBRARY})
set_target_properties(simulated-usrp PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                                ${PROJECT_BINARY_DIR}/uhd-modules)
