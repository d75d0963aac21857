# build/site holds an importable package: links to the sources, beside the compiled modules.
set(staged ${PROJECT_BINARY_DIR}/site/gnuradio/jscc)
file(MAKE_DIRECTORY ${staged})
# Python looks in GNU Radio's own folder first, where an installed gr-jscc would hide the build.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/site/gnuradio/__init__.py
     CONTENT "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
configure_file(_build.json.in ${staged}/_build.json @ONLY)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py *.pyi py.typed)
file(GLOB packages CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */__init__.py)
list(TRANSFORM packages REPLACE "/__init__.py" "")
file(GLOB links ${staged}/*)
foreach(link IN LISTS links)
    if(NOT EXISTS ${link}) # its source is gone
        file(REMOVE ${link})
    endif()
endforeach()
foreach(entry IN LISTS modules packages)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()
install(FILES ${modules} ${staged}/_build.json DESTINATION ${package_dir})
install(DIRECTORY ${packages} DESTINATION ${package_dir} PATTERN __pycache__ EXCLUDE)

# bindings/NAME.cc becomes the private module _NAME, which finds the library at any prefix.
installed_path(to_library FROM ${package_dir} TO ${library_dir})
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
foreach(source IN LISTS bindings)
    get_filename_component(name ${source} NAME_WE)
    pybind11_add_module(_${name} NO_EXTRAS ${source})
    target_link_libraries(_${name} PRIVATE gnuradio-jscc)
    target_include_directories(_${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_compile_definitions(_${name} PRIVATE JSCC_VERSION="${PROJECT_VERSION}")
    # Glue code gains nothing from the optimiser, which doubles its build time.
    target_compile_options(_${name} PRIVATE -O1)
    set_target_properties(_${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged}
                                              INSTALL_RPATH "$ORIGIN/${to_library}")
    install(TARGETS _${name} LIBRARY DESTINATION ${package_dir})
endforeach()
