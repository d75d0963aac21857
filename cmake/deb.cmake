# The Debian package, which `./run deb` builds with CPack.

if(NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
    message(FATAL_ERROR "CMAKE_INSTALL_PREFIX is ${CMAKE_INSTALL_PREFIX}, but must be /usr")
endif()

# dpkg-shlibdeps finds the libraries, whose package names carry GNU Radio's ABI. The rest is here:
# the Python packages that ./run installs, less those that only build.
file(STRINGS tools/packages-run.txt depends REGEX "^python3-")
list(FILTER depends EXCLUDE REGEX "-(dev|venv)$")

string(REGEX MATCH "^([0-9]+\\.[0-9]+)\\.([0-9]+)" series ${Gnuradio_VERSION})
math(EXPR next "${CMAKE_MATCH_2} + 1")
list(APPEND depends "gnuradio (>= ${series}~)" "gnuradio (<< ${CMAKE_MATCH_1}.${next}~)")

math(EXPR next "${PYTHON_VERSION_MINOR} + 1")
list(APPEND depends "python3 (>= 3.${PYTHON_VERSION_MINOR}~)" "python3 (<< 3.${next})")

execute_process(COMMAND dpkg-query -W -f "\${Provides}" python3-numpy OUTPUT_VARIABLE provides)
string(REGEX MATCH "python3-numpy[0-9]*-abi[0-9]+" numpy_abi "${provides}")
list(APPEND depends ${numpy_abi})
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-jscc contributors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "joint source-channel coding for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Polar codes that send short frames of redundant bits, with GNU Radio blocks,
a burst modem, a simulator and the command gr_jscc.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# GRC needs GTK's bindings, which Debian's gnuradio does not ask for.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, soapysdr-module-all")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA cmake/deb/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
install(FILES LICENSE DESTINATION ${manual_dir} RENAME copyright)
include(CPack)
