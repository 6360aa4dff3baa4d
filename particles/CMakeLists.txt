add_library(khamsin_particles STATIC)
target_link_libraries(khamsin_particles PUBLIC khamsin_grids)
khamsin_sources(khamsin_particles
  cell_scan.cu cloud.cpp drift.cu feedback.cu kick.cu mailer.cpp moments.cu placement.cu redistribute.cu
  release.cpp sampling.cu size_distribution.cpp storage.cu)
if(KHAMSIN_CUDA)
  # Only the few particles near walls take this kernel's long path, so it alone may spill registers.
  target_sources(khamsin_particles PRIVATE flight.cu)
  set_source_files_properties(flight.cu PROPERTIES COMPILE_OPTIONS -Xptxas=--disable-warnings)
else()
  khamsin_sources(khamsin_particles flight.cu)
endif()
