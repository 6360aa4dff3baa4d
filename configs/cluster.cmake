# Build settings for a cluster, to copy and edit. With the modules for CUDA, MPI and parallel HDF5 loaded:
#   cmake --preset cuda -C configs/cluster.cmake && cmake --build --preset cuda && cmake --install build/cuda
set(CMAKE_INSTALL_PREFIX "$ENV{HOME}/opt/khamsin" CACHE PATH "")
# On a login node the default is every data-centre GPU that nvcc knows. Naming yours shortens the build:
# set(CMAKE_CUDA_ARCHITECTURES "80;90" CACHE STRING "A100 and H100")
set(KHAMSIN_NATIVE OFF CACHE BOOL "The login node's CPU need not be the compute nodes'")
cmake_host_system_information(RESULT processor QUERY OS_PLATFORM)
if(processor STREQUAL "x86_64")
  set(CMAKE_CXX_FLAGS "-march=x86-64-v3" CACHE STRING "AVX2 and FMA")
endif()
set(KHAMSIN_TESTS OFF CACHE BOOL "Spares Catch2")
# Where the modules do not set it: the prefixes of HDF5, fmt, yaml-cpp, CLI11, muParser and nlohmann-json.
set(CMAKE_PREFIX_PATH "$ENV{HOME}/opt/libraries" CACHE STRING "")
