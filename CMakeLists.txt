cmake_minimum_required(VERSION 3.25)
project(khamsin VERSION 0.1.0 DESCRIPTION "DNS of particle-laden compressible flow on overset grids" LANGUAGES C CXX)

option(KHAMSIN_CUDA "Run the kernels on NVIDIA GPUs" OFF)
option(KHAMSIN_NATIVE "Tune the CPU kernels for the machine that builds them" ON)
option(KHAMSIN_WERROR "Treat warnings as errors" OFF)
option(KHAMSIN_SANITIZE "Build with ASan and UBSan" OFF)
option(KHAMSIN_TESTS "Build the tests" ON)
option(CMAKE_UNITY_BUILD "Compile sources in batches, which reads the libraries' headers fewer times" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 13)
# Static libraries then compile side by side. Object libraries must not be used: this drops the order on them too.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(configs/cmake/libraries.cmake)
include(configs/cmake/back_end.cmake)

add_subdirectory(kernels)
add_subdirectory(grids)
add_subdirectory(particles)
add_subdirectory(solver)

include(configs/cmake/install.cmake)

if(KHAMSIN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
