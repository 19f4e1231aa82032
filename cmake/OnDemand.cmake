# Matio and HDF5 are not linked: the program loads them when a file needs them (see
# src/formats/arrays/library.h). It is compiled with their headers and told their sonames.
set(on_demand_files "")
foreach(module matio hdf5)
  string(TOUPPER ${module} prefix)
  pkg_check_modules(${prefix} REQUIRED ${module})
  set(link_names ${${prefix}_LINK_LIBRARIES})
  list(FILTER link_names INCLUDE REGEX "/lib${module}[^/]*$")
  list(GET link_names 0 link_name)
  file(REAL_PATH ${link_name} library_file)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library_file} OUTPUT_VARIABLE headers)
  if(NOT headers MATCHES "SONAME +([^ \n]+)")
    message(FATAL_ERROR "${library_file} is not a shared library")
  endif()
  set_property(SOURCE src/formats/arrays/mat_file.c src/formats/arrays/hdf5_library.c
               APPEND PROPERTY COMPILE_DEFINITIONS "${prefix}_LIBRARY=\"${CMAKE_MATCH_1}\"")
  foreach(folder ${${prefix}_INCLUDE_DIRS})
    set_property(SOURCE src/formats/arrays/mat_file.c src/formats/arrays/hdf5_library.c
                        src/formats/arrays/hdf5_file.c APPEND PROPERTY COMPILE_OPTIONS -isystem${folder})
  endforeach()
  list(APPEND on_demand_files ${library_file})
endforeach()
target_link_libraries(stagelab-core PUBLIC ${CMAKE_DL_LIBS})
