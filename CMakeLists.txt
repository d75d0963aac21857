cmake_minimum_required(VERSION 3.18)
# The version stands only here. The Python package, the wheel and the .deb all take it.
project(gr-jscc VERSION 0.1.0 LANGUAGES CXX C)

option(JSCC_WERROR "Treat compiler warnings as errors" OFF)
option(JSCC_DEB "Set up CPack for a Debian package; needs the prefix /usr" OFF)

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

# A compiler can take 1 GB, so Ninja starts no more of them than there are cores or gigabytes.
cmake_host_system_information(RESULT machine QUERY NUMBER_OF_LOGICAL_CORES TOTAL_PHYSICAL_MEMORY)
list(POP_FRONT machine jobs megabytes)
math(EXPR gigabytes "${megabytes} / 1024")
if(gigabytes LESS jobs)
    set(jobs ${gigabytes})
endif()
if(jobs LESS 1)
    set(jobs 1)
endif()
set(CMAKE_JOB_POOLS compile=${jobs})
set(CMAKE_JOB_POOL_COMPILE compile)

include(cmake/highway.cmake)
# GNU Radio's package also sets PYTHON_EXECUTABLE, the interpreter that it was built for.
set(GR_PYTHON_DIR_GIVEN ${GR_PYTHON_DIR})
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(GMP REQUIRED)
include(cmake/python.cmake)
include(cmake/folders.cmake)

add_subdirectory(lib)
add_subdirectory(python/jscc)
add_subdirectory(apps)

install(DIRECTORY grc/ DESTINATION ${blocks_dir} FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY examples/ DESTINATION ${examples_dir} PATTERN __pycache__ EXCLUDE)
# As in an installation, the blocks lie in a folder above the package.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/gnuradio/grc)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/grc ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks SYMBOLIC)

if(NOT SKBUILD)
    install(FILES README.md CITATION.cff DESTINATION ${manual_dir})
    install(DIRECTORY docs DESTINATION ${manual_dir})
    configure_file(cmake/uninstall.cmake.in uninstall.cmake @ONLY)
    add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${PROJECT_BINARY_DIR}/uninstall.cmake)
endif()
if(JSCC_DEB)
    include(cmake/deb.cmake)
endif()
