# The interpreter and the pybind11 must be GNU Radio's. Others may build, and then fail at import.

if(SKBUILD)
    set(identity -I -c "import sys\nprint(sys.version, sys.base_prefix)")
    execute_process(COMMAND ${Python_EXECUTABLE} ${identity} OUTPUT_VARIABLE pips)
    execute_process(COMMAND ${PYTHON_EXECUTABLE} ${identity} OUTPUT_VARIABLE gnuradios)
    if(NOT pips STREQUAL gnuradios)
        message(FATAL_ERROR "pip runs in ${Python_EXECUTABLE}, but GNU Radio was built for "
                            "${PYTHON_EXECUTABLE}. Make the virtual environment with\n"
                            "  ${PYTHON_EXECUTABLE} -m venv --system-site-packages FOLDER")
    endif()
endif()

find_program(GNURADIO_CONFIG_INFO gnuradio-config-info)
execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --pybind OUTPUT_VARIABLE answer ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+\\.[0-9]+" wanted "${answer}")
if(wanted AND NOT pybind11_DIR)
    find_package(pybind11 ${wanted} EXACT QUIET)
endif()
find_package(pybind11 REQUIRED)
# Only a warning, because close versions agree, and distributions do mix them.
if(wanted AND NOT pybind11_VERSION VERSION_EQUAL wanted)
    message(WARNING "pybind11 in ${pybind11_DIR} is ${pybind11_VERSION}, but GNU Radio's is "
                    "${wanted}. After installing, check with `gr_jscc doctor` that they agree.")
endif()

# Before 2.12, pybind11 misreads the arrays of NumPy 2.
set(newest_numpy null)
if(pybind11_VERSION VERSION_LESS 2.12)
    set(newest_numpy 1)
endif()
