if(KHAMSIN_CUDA)
  set(back_end device/cuda_errors.cpp device/device_cuda.cpp device/device_probe.cu device/launch_queue.cpp
    compact/line_sweep_cuda.cu)
else()
  set(back_end device/device_cpu.cpp compact/line_batches.cpp compact/line_sweep_cpu.cpp compact/span_tile.cpp)
  # GCC would otherwise pull each vector's chain of multiply-adds back together.
  set_source_files_properties(compact/line_sweep_cpu.cpp compact/span_tile.cpp PROPERTIES
    COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>")
endif()

add_library(khamsin_kernels STATIC)
target_link_libraries(khamsin_kernels PUBLIC khamsin_options PRIVATE ${CMAKE_DL_LIBS})
khamsin_sources(khamsin_kernels
  compact/line_operator.cpp
  device/fields.cu device/phase.cpp device/sort.cu
  formulas/expression.cpp formulas/expression_field.cu formulas/vector_formula.cpp
  host/launcher.cpp host/resources.cpp
  mpi/communicator.cpp mpi/exchange.cpp mpi/halo.cu mpi/record_exchange.cpp
  schemes/banded.cpp schemes/compact_scheme.cpp schemes/line_cuts.cpp schemes/line_factors.cpp
  text/text_file.cpp
  ${back_end})
