# Compiler settings for the chosen back end, and khamsin_sources(), which adds sources under them.
add_library(khamsin_options INTERFACE)
target_include_directories(khamsin_options INTERFACE "${PROJECT_SOURCE_DIR}")
target_link_libraries(khamsin_options INTERFACE MPI::MPI_CXX fmt::fmt Threads::Threads)
target_compile_options(khamsin_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wno-psabi;-Wno-missing-field-initializers>")
# GCC 12 raises this falsely inside std::string.
target_compile_options(khamsin_options INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>")
# Clang would name every loop that it was asked to vectorise and could not.
target_compile_options(khamsin_options INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,Clang,IntelLLVM>:-Wno-pass-failed>")
if(KHAMSIN_WERROR)
  target_compile_options(khamsin_options INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Werror>" "$<$<COMPILE_LANGUAGE:CUDA>:-Werror=all-warnings>")
endif()

if(KHAMSIN_SANITIZE)
  target_compile_options(khamsin_options INTERFACE -fsanitize=address,undefined -fno-sanitize-recover=all)
  # These checks keep the kernels' small structs out of registers, which makes the tests too slow. ASan still
  # catches a pointer that is null or out of bounds when it is used, and the fuzz targets keep every check.
  target_compile_options(khamsin_options INTERFACE
    -fno-sanitize=null,alignment,pointer-overflow,object-size -fno-sanitize-address-use-after-scope)
  # Under the sanitizers GCC raises this falsely inside std::regex.
  target_compile_options(khamsin_options INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-maybe-uninitialized>")
  target_link_options(khamsin_options INTERFACE -fsanitize=address,undefined)
endif()

if(KHAMSIN_CUDA)
  include(configs/cmake/cuda.cmake)
  # CMake 3.25.1 does not know C++20 for CUDA, so the flag goes to nvcc directly.
  set(CMAKE_CUDA_STANDARD_DEFAULT "")
  target_compile_options(khamsin_options INTERFACE
    "$<$<COMPILE_LANGUAGE:CUDA>:-std=c++20;--extended-lambda;-lineinfo;-Werror=cross-execution-space-call,ext-lambda-captures-this>")
  if(CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    target_compile_options(khamsin_options INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=--warn-on-spills>")
  else()
    # CUDA 12's own scan spills, and its nvcc calls a variable unused if only a discarded branch reads it.
    target_compile_options(khamsin_options INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:--diag-suppress=177>")
  endif()
  target_link_libraries(khamsin_options INTERFACE CUDA::cudart ${CMAKE_DL_LIBS})
else()
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  find_path(THRUST_INCLUDE_DIR thrust/sort.h REQUIRED
    PATHS ${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH ENV CONDA_PREFIX ENV CUDA_HOME /usr/local/cuda
    PATH_SUFFIXES cccl include/cccl include targets/${CMAKE_SYSTEM_PROCESSOR}-linux/include/cccl
                  targets/${CMAKE_SYSTEM_PROCESSOR}-linux/include)
  target_include_directories(khamsin_options SYSTEM INTERFACE "${THRUST_INCLUDE_DIR}")
  target_compile_definitions(khamsin_options INTERFACE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_OMP)
  target_link_libraries(khamsin_options INTERFACE OpenMP::OpenMP_CXX)
  # These let sqrt and selects vectorise and multiply-adds fuse; sums keep their order and NaN stays NaN.
  target_compile_options(khamsin_options INTERFACE -fno-math-errno -fno-trapping-math -ffp-contract=fast)
  if(KHAMSIN_NATIVE)
    target_compile_options(khamsin_options INTERFACE -march=native)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
      target_compile_options(khamsin_options INTERFACE -mprefer-vector-width=512)
    endif()
  endif()
endif()

function(khamsin_sources target)
  set(host_sources ${ARGN})
  set(kernel_sources ${ARGN})
  list(FILTER host_sources EXCLUDE REGEX "\\.cu$")
  list(FILTER kernel_sources INCLUDE REGEX "\\.cu$")
  if(NOT KHAMSIN_CUDA)
    set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
  elseif(CMAKE_UNITY_BUILD)  # which CMake 3.25 does not offer for CUDA
    list(TRANSFORM kernel_sources REPLACE "(.+)" "#include \"${CMAKE_CURRENT_SOURCE_DIR}/\\1\"\n")
    string(JOIN "" includes ${kernel_sources})
    set(kernel_sources "${CMAKE_CURRENT_BINARY_DIR}/${target}_batch.cu")
    file(CONFIGURE OUTPUT "${kernel_sources}" CONTENT "${includes}")
  endif()
  target_sources(${target} PRIVATE ${host_sources} ${kernel_sources})
endfunction()
