cmake_minimum_required(VERSION 3.20...4.0)
project(nfold LANGUAGES CXX)

option(NFOLD_WERROR "Treat compiler warnings as errors" OFF)
option(NFOLD_PORTABLE_WIDE "Use two words where the compiler's 128-bit integer would do" OFF)
set(NFOLD_SANITIZE "" CACHE STRING "With a Debug build: address (and UBSan) or thread")

if(MSVC)
  message(FATAL_ERROR "nfold has not been built with MSVC, and its options are those of GCC and "
                      "Clang. Put the g++ of MinGW-w64 on the PATH, and set CXX=g++ and "
                      "CMAKE_GENERATOR=Ninja.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 3.4 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix cmeel.prefix/share/eigen3/cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/bindings/")
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)

add_library(nfold_core STATIC ${core_sources})
target_include_directories(nfold_core PUBLIC cpp)
target_compile_definitions(nfold_core PUBLIC EIGEN_MPL2_ONLY
                           $<$<BOOL:${NFOLD_PORTABLE_WIDE}>:NFOLD_PORTABLE_WIDE>)
target_link_libraries(nfold_core PUBLIC Eigen3::Eigen Threads::Threads)
# Without contraction the search takes the same path on every processor.
target_compile_options(nfold_core PUBLIC -Wall -Wextra -Wshadow -ffp-contract=off
                                         $<$<BOOL:${NFOLD_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  # The core uses | on bools to avoid branches, |= in conditions, and lambdas that end a loop.
  target_compile_options(nfold_core PUBLIC -Wno-unknown-warning-option -Wno-parentheses
                         -Wno-bitwise-instead-of-logical -Wno-for-loop-analysis)
endif()
# Only the loops over dense tables gain from -O3, which takes much longer to compile.
target_compile_options(nfold_core PUBLIC $<$<CONFIG:Release>:-O2>)
foreach(name pricing/core/kernels pricing/knapsacks/knapsack pricing/listed pricing/knapsacks/path)
  target_sources(nfold_core PRIVATE cpp/${name}.cpp)  # fails if the file has moved
  set_source_files_properties(cpp/${name}.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
endforeach()

if(NFOLD_SANITIZE STREQUAL "address")
  # Checks of pointers, and ASan's checks as inline code, would triple the time to compile. ASan
  # catches the use of a bad pointer anyway.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow
                 -fno-sanitize=null,alignment,vptr,pointer-overflow,object-size)
  target_compile_options(nfold_core PUBLIC --param=asan-instrumentation-with-call-threshold=0)
  # To ASan, an index past the end of a span, or within a vector's capacity, is no fault.
  target_compile_definitions(nfold_core PUBLIC _GLIBCXX_ASSERTIONS)
elseif(NFOLD_SANITIZE)
  set(sanitizers -fsanitize=${NFOLD_SANITIZE})
endif()
if(sanitizers)
  # The tests of threads are short, so there the time to compile matters more.
  target_compile_options(nfold_core PUBLIC ${sanitizers} -g1
                                           $<IF:$<STREQUAL:${NFOLD_SANITIZE},thread>,-Og,-O1>)
  target_link_options(nfold_core PUBLIC ${sanitizers})
endif()

# Reading these headers is most of the time that a file takes to compile.
set(standard_headers <algorithm> <array> <chrono> <cmath> <deque> <functional> <map> <memory>
                     <numeric> <optional> <set> <span> <string> <unordered_map> <vector>)
target_precompile_headers(nfold_core PRIVATE ${standard_headers})

pybind11_add_module(_core ${binding_sources})
target_link_libraries(_core PRIVATE nfold_core)
if(SKBUILD_STATE STREQUAL "wheel" OR NOT SKBUILD OR DEFINED ENV{CI})
  # As one file the bindings compile in half the time, but all of them again after any edit.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  # It opens the namespace mcip, which shares some names with the solver.
  set_source_files_properties(cpp/bindings/mcip.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
else()
  target_precompile_headers(_core PRIVATE <pybind11/numpy.h> <pybind11/stl.h>)
endif()
if(MINGW)
  # Python does not look for the compiler's libraries on the PATH.
  target_link_options(_core PRIVATE -static)
endif()
install(TARGETS _core DESTINATION nfold)

if(NOT SKBUILD_STATE STREQUAL "wheel")
  add_subdirectory(tests/cpp)
endif()
