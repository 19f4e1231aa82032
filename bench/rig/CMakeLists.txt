# Synthetic stages and the checker of tune's promise. It sees neither src/ nor stagelab-core.
pkg_check_modules(RIG_LIBRARIES REQUIRED IMPORTED_TARGET gsl jansson)
file(GLOB rig_sources CONFIGURE_DEPENDS *.c)
add_library(rig STATIC ${rig_sources})
target_include_directories(rig PUBLIC ..)
target_link_libraries(rig PUBLIC PkgConfig::RIG_LIBRARIES OpenMP::OpenMP_C m)
