# The command knows where its package is: one copy is for the build, and one is installed.
set(to_package site/gnuradio/jscc)
configure_file(gr_jscc.in ${PROJECT_BINARY_DIR}/gr_jscc @ONLY)

installed_path(to_package FROM ${command_dir} TO ${package_dir})
configure_file(gr_jscc.in gr_jscc @ONLY)
if(SKBUILD)
    # pip writes the command, which calls this module.
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gr_jscc DESTINATION ${command_dir} RENAME _gr_jscc.py)
else()
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_jscc DESTINATION ${command_dir})
endif()
