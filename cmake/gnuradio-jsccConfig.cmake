include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft filter)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-jsccTargets.cmake")
