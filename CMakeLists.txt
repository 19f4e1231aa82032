cmake_minimum_required(VERSION 3.21)
project(stagelab VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Offline analysis and tuning for precision motion controllers")

option(BUILD_TESTING "Build the Criterion suite" ON)
option(STAGELAB_WERROR "Treat warnings as errors" OFF)
option(STAGELAB_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(STAGELAB_BENCH "Build the programs in bench/" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# No fused multiply-add: the same input must give the same bits on every processor.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow
                    -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wno-format-nonliteral -Wvla)
# Only for speed: complex products without the check for infinities. The option goes in through a
# specs file because clang-tidy, which reads these same command lines, stops at -fcx-limited-range.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  add_compile_options(-specs=${PROJECT_SOURCE_DIR}/cmake/limited-range.specs)
endif()
add_compile_definitions(_GNU_SOURCE STAGELAB_VERSION="${PROJECT_VERSION}")
if(STAGELAB_WERROR)
  add_compile_options(-Werror)
endif()
if(STAGELAB_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
  # The suite starts over a thousand short processes. Linked so, each takes a third less time to
  # load and to search for leaks.
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    add_link_options(-no-pie -static-libasan -static-libubsan)
  endif()
endif()

find_package(OpenMP REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET
                  gsl fftw3 plplot xlsxwriter jansson nettle libzip expat zlib)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/main\\.c$")
add_library(stagelab-core STATIC ${library_sources})
target_include_directories(stagelab-core PUBLIC src)
target_link_libraries(stagelab-core PUBLIC PkgConfig::LIBRARIES OpenMP::OpenMP_C m)

# Only two files see Tcl's headers.
pkg_check_modules(TCL REQUIRED tcl>=8.6)
list(FILTER TCL_LINK_LIBRARIES EXCLUDE REGEX "stub")
list(TRANSFORM TCL_INCLUDE_DIRS PREPEND -isystem)
set_property(SOURCE src/formats/script/tcl_script.c src/formats/script/tcl_files.c
             APPEND PROPERTY COMPILE_OPTIONS ${TCL_INCLUDE_DIRS})
target_link_libraries(stagelab-core PUBLIC ${TCL_LINK_LIBRARIES})

include(cmake/OnDemand.cmake)
include(cmake/Program.cmake)
include(cmake/Package.cmake)
if(BUILD_TESTING OR STAGELAB_BENCH)
  add_subdirectory(bench/rig)
endif()
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
if(STAGELAB_BENCH)
  add_subdirectory(bench)
endif()
