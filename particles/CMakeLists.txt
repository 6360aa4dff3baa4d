add_library(khamsin_particles STATIC)
target_link_libraries(khamsin_particles PUBLIC khamsin_grids)
khamsin_sources(khamsin_particles
  advance/brownian_motion.cu advance/drift.cu advance/kick.cu advance/sampling.cu cloud.cpp collisions/cell_list.cu
  collisions/collisions.cu collisions/ghosts.cu collisions/rank_map.cpp coupling/feedback.cu injection/placement.cu
  injection/release.cpp injection/size_distribution.cpp moments.cu storage/redistribute.cu storage/storage.cu
  walls/moving_walls.cu walls/wall_velocity.cpp)
if(KHAMSIN_CUDA)
  # Only the few particles near walls take this kernel's long path, so it alone may spill registers.
  target_sources(khamsin_particles PRIVATE walls/near_wall_drift.cu)
  set_source_files_properties(walls/near_wall_drift.cu PROPERTIES COMPILE_OPTIONS -Xptxas=--disable-warnings)
else()
  khamsin_sources(khamsin_particles walls/near_wall_drift.cu)
endif()
