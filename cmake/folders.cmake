# Where each part is installed: under a prefix, or in a wheel.

set(blocks_dir share/gnuradio/grc/blocks)
set(examples_dir share/gnuradio/examples/jscc)

# installed_path(OUT FROM FOLDER TO FOLDER): a relative path, which holds at any prefix.
function(installed_path out)
    cmake_parse_arguments(PARSE_ARGV 1 path "" "FROM;TO" "")
    get_filename_component(from ${path_FROM} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${path_TO} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${out} "${path}" PARENT_SCOPE)
endfunction()

if(SKBUILD)
    set(command_dir .)
    set(package_dir gnuradio/jscc)
    set(library_dir ${package_dir})
    set(blocks_dir ${SKBUILD_DATA_DIR}/${blocks_dir})
    set(examples_dir ${SKBUILD_DATA_DIR}/${examples_dir})
    return()
endif()

# For the prefix /usr, GNU Radio suggests a folder that Debian's Python does not search.
if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version AND NOT GR_PYTHON_DIR_GIVEN)
    set(GR_PYTHON_DIR lib/python3/dist-packages)
endif()

set(command_dir ${GR_RUNTIME_DIR})
set(package_dir ${GR_PYTHON_DIR}/gnuradio/jscc)
set(library_dir ${GR_LIBRARY_DIR})
set(cmake_dir ${GR_LIBRARY_DIR}/cmake/gnuradio-jscc)
set(headers_dir include/gnuradio/jscc)
set(manual_dir share/doc/gr-jscc)

# CMake lists only the files that it installs. This lists the new folders, for uninstalling.
set(folders ${blocks_dir} ${examples_dir} ${command_dir} ${package_dir} ${cmake_dir} ${headers_dir}
            ${manual_dir}/docs)
file(GLOB manual_parts RELATIVE ${PROJECT_SOURCE_DIR} docs/*)
foreach(part IN LISTS manual_parts)
    list(APPEND folders ${manual_dir}/${part})
endforeach()
configure_file(cmake/list_folders.cmake.in list_folders.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/list_folders.cmake)
