file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc *.c)

# Presets, weights and the C that `gr_jscc export` writes are compiled in, so that the library needs
# no data folder.
file(GLOB_RECURSE resources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     *.json jscc_*.[ch] LICENSE)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${resources})
set(table "")
foreach(resource IN LISTS resources)
    file(READ ${resource} text)
    string(APPEND table "{ \"${resource}\", R\"file(${text})file\" },\n")
endforeach()
file(CONFIGURE OUTPUT resources.inc CONTENT "@table@" @ONLY)

add_library(gnuradio-jscc SHARED ${sources})
add_library(gnuradio::gnuradio-jscc ALIAS gnuradio-jscc)
target_include_directories(
    gnuradio-jscc
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(
    gnuradio-jscc
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE gnuradio::gnuradio-blocks gnuradio::gnuradio-fft gnuradio::gnuradio-filter
            hwy::hwy nlohmann_json::nlohmann_json ${GMPXX_LIBRARY} ${GMP_LIBRARY})
target_compile_features(gnuradio-jscc PUBLIC cxx_std_17)
set_target_properties(gnuradio-jscc PROPERTIES DEFINE_SYMBOL gnuradio_jscc_EXPORTS C_STANDARD 99
                                               C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden)
# Without errno to set, the square roots of learning run as vectors. No result changes.
set_source_files_properties(models/learning/mixer.cc PROPERTIES COMPILE_OPTIONS -fno-math-errno)
install(TARGETS gnuradio-jscc EXPORT gnuradio-jscc LIBRARY DESTINATION ${library_dir})

# A wheel has the library for its own modules alone, and could not hold the links to a version.
if(SKBUILD)
    return()
endif()

set_target_properties(gnuradio-jscc PROPERTIES VERSION ${PROJECT_VERSION}
                                               SOVERSION ${PROJECT_VERSION_MAJOR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio/jscc/ DESTINATION ${headers_dir})
install(EXPORT gnuradio-jscc NAMESPACE gnuradio:: FILE gnuradio-jsccTargets.cmake
        DESTINATION ${cmake_dir})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(gnuradio-jsccConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-jsccConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-jsccConfigVersion.cmake DESTINATION ${cmake_dir})
