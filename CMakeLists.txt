cmake_minimum_required(VERSION 3.18)
project(gr-jscc VERSION 0.1.0 LANGUAGES CXX C)

option(JSCC_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${JSCC_WERROR}>:-Werror>)

# GNU Radio's package also names the interpreter that it was built for, and sets
# GR_PYTHON_DIR, GR_LIBRARY_DIR and GRC_BLOCKS_DIR.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
find_package(hwy 1.0 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(GMP REQUIRED)

add_subdirectory(lib)
add_subdirectory(python/jscc)

install(DIRECTORY include/gnuradio DESTINATION include)
install(DIRECTORY grc/ DESTINATION ${GRC_BLOCKS_DIR} FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/jscc PATTERN __pycache__ EXCLUDE)

configure_file(apps/gr_jscc.in gr_jscc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/gr_jscc DESTINATION ${GR_RUNTIME_DIR})

configure_file(cmake/uninstall.cmake.in uninstall.cmake @ONLY)
add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${PROJECT_BINARY_DIR}/uninstall.cmake)
