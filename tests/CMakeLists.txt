pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.c)
add_executable(stagelab-tests ${test_sources})
set_target_properties(stagelab-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(stagelab-tests PRIVATE .)
target_link_libraries(stagelab-tests PRIVATE stagelab-core rig PkgConfig::CRITERION)
set_source_files_properties(support/support.c PROPERTIES COMPILE_DEFINITIONS
  "SOURCE_FOLDER=\"${PROJECT_SOURCE_DIR}\";BUILD_FOLDER=\"${PROJECT_BINARY_DIR}\"")
if(TARGET stagelab)
  add_dependencies(stagelab-tests stagelab)
endif()
# The time of a test goes to the library: optimising the assertions only slows the build.
target_compile_options(stagelab-tests PRIVATE -O0)
add_test(NAME stagelab-tests COMMAND stagelab-tests)
