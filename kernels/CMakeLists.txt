if(KHAMSIN_CUDA)
  set(back_end cuda_errors.cpp device_cuda.cpp device_probe.cu line_sweep_cuda.cu)
else()
  set(back_end device_cpu.cpp line_sweep_cpu.cpp)
  # GCC would otherwise pull each vector's chain of multiply-adds back together.
  set_source_files_properties(line_sweep_cpu.cpp PROPERTIES COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>")
endif()

add_library(khamsin_kernels STATIC)
target_link_libraries(khamsin_kernels PUBLIC khamsin_options)
khamsin_sources(khamsin_kernels
  communicator.cpp compact_scheme.cpp exchange.cpp fields.cpp halo.cu line_factors.cpp line_operator.cu
  host/launcher.cpp host/resources.cpp phase.cpp sort.cu text_file.cpp triad.cu ${back_end})
