add_library(khamsin_particles STATIC)
target_link_libraries(khamsin_particles PUBLIC khamsin_grids)
khamsin_sources(khamsin_particles
  cell_scan.cu cloud.cpp drift.cu feedback.cu kick.cu mailer.cpp moments.cu placement.cu redistribute.cu
  release.cpp sampling.cu size_distribution.cpp storage.cu)
