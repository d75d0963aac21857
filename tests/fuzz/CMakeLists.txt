# The fuzzers, with a copy of the library that Clang instruments. See tools/fuzz.sh.
cmake_minimum_required(VERSION 3.18)
project(gr-jscc-fuzz LANGUAGES CXX C)

set(CMAKE_CXX_STANDARD 17)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
find_package(hwy 1.0 REQUIRED)
find_package(GMP REQUIRED)

set(root ${PROJECT_SOURCE_DIR}/../..)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/lib/*.cc ${root}/lib/*.c)
list(FILTER sources EXCLUDE REGEX /lib/blocks/)
add_library(core OBJECT ${sources})
target_include_directories(core PUBLIC ${root}/include ${root}/lib ${root}/build/lib)
target_link_libraries(core PUBLIC gnuradio::gnuradio-fft hwy::hwy ${GMPXX_LIBRARY} ${GMP_LIBRARY})
# Instrumented SIMD kernels take Clang a quarter of an hour. `./run sanitize` covers them.
target_compile_definitions(core PUBLIC HWY_COMPILE_ONLY_SCALAR _GLIBCXX_ASSERTIONS)
set(checks -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(core PUBLIC -O1 -g1 ${checks} -fsanitize=fuzzer-no-link
                       -fno-sanitize-coverage=trace-cmp)

foreach(name burst_receiver code_file decompress message_code_file model_file packet_receiver)
    add_executable(${name} ${name}.cc)
    target_link_libraries(${name} PRIVATE core)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer ${checks})
endforeach()
foreach(name code_file message_code_file model_file)
    target_sources(${name} PRIVATE json_mutator.cc)
endforeach()
target_compile_definitions(decompress PRIVATE STORED="${root}/tests/promises/files")
