add_library(khamsin_particles STATIC)
target_link_libraries(khamsin_particles PUBLIC khamsin_grids)
khamsin_sources(khamsin_particles
  cloud.cpp
  advance/brownian_motion.cu advance/drift.cu advance/kick.cu advance/sampling.cu
  collisions/cell_list.cu collisions/collisions.cu collisions/ghosts.cu collisions/rank_map.cpp
  coupling/feedback.cu
  groups/size_distribution.cpp groups/storage.cu
  injection/positioning.cu injection/release.cpp
  statistics/moments.cu
  tracking/redistribute.cu
  walls/device_walls.cu walls/wall_velocity.cpp)
if(KHAMSIN_CUDA)
  # Only the few particles near walls take this kernel's long path, so it alone may spill registers.
  target_sources(khamsin_particles PRIVATE advance/near_wall_drift.cu)
  set_source_files_properties(advance/near_wall_drift.cu PROPERTIES COMPILE_OPTIONS -Xptxas=--disable-warnings)
else()
  khamsin_sources(khamsin_particles advance/near_wall_drift.cu)
endif()
