# What `cmake --install` and `cpack -G DEB` deliver.
include(GNUInstallDirs)

# The program writes its own manual page and completion, so neither can fall behind it.
add_custom_command(OUTPUT stagelab.1 stagelab.1.gz stagelab.bash
                   COMMAND stagelab --manual > stagelab.1
                   COMMAND gzip -9 --no-name --stdout stagelab.1 > stagelab.1.gz
                   COMMAND stagelab --completion > stagelab.bash
                   DEPENDS stagelab
                   COMMENT "Writing the manual page and the completion script")
add_custom_target(stagelab-manual ALL DEPENDS stagelab.1.gz stagelab.bash)

install(TARGETS stagelab)
install(FILES ${PROJECT_BINARY_DIR}/stagelab.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/stagelab.bash RENAME stagelab
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CONTRIBUTING.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY configs datasets DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples
        PATTERN stagelab-out EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The stagelab project" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
    "Identifies a stage from a gathering, proposes PID and notch values, and analyses moves,
encoders, mappings, trajectories and configurations. Each command writes an offline report.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, man-db")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# dpkg-shlibdeps cannot see what is loaded at run time: PLplot's svg driver, Matio and HDF5. So ask
# which packages have them.
find_program(DPKG_QUERY dpkg-query)
if(DPKG_QUERY)
  execute_process(COMMAND ${DPKG_QUERY} --search "*/plplot*/drivers/svg.so" ${on_demand_files}
                  OUTPUT_VARIABLE owners ERROR_QUIET OUTPUT_STRIP_TRAILING_WHITESPACE)
  string(REGEX REPLACE "[:,][^\n]*" "" owners "${owners}")
  string(REPLACE "\n" ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${owners}")
endif()
include(CPack)
