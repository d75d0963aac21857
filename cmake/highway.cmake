# Highway, or a message that says what is wrong with it. Old releases have no CMake package, so
# find_package would only say that it found none.

find_package(hwy 1.0 QUIET)
if(hwy_FOUND)
    return()
endif()

unset(HIGHWAY_HEADER CACHE)
find_file(HIGHWAY_HEADER hwy/highway.h)
set(problem "Highway is not installed")
if(HIGHWAY_HEADER)
    file(STRINGS ${HIGHWAY_HEADER} numbers REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
    string(REGEX MATCHALL "[0-9]+" numbers "${numbers}")
    list(JOIN numbers . version)
    if(NOT version)
        set(problem "${HIGHWAY_HEADER} belongs to a Highway that is too old, or lacks its CMake files")
    elseif(version VERSION_LESS 1.0)
        set(problem "This system's Highway is ${version}, which is too old")
    else()
        set(problem "Highway ${version} is installed without its CMake files")
    endif()
endif()
message(FATAL_ERROR
    "${problem}. gr-jscc needs the SIMD library Highway, 1.0 or later. Debian 12 and Ubuntu 24.04 "
    "have it as libhwy-dev, and Ubuntu 22.04 does not. Upgrade the system, or build Highway from "
    "https://github.com/google/highway and install it in /usr/local.")
