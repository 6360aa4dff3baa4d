add_library(khamsin_particles STATIC)
target_link_libraries(khamsin_particles PUBLIC khamsin_grids)
khamsin_sources(khamsin_particles
  cloud.cpp
  advance/drift.cu advance/kick.cu advance/sampling.cu
  collisions/cell_list.cu collisions/collisions.cu collisions/ghosts.cu collisions/rank_map.cpp
  coupling/feedback.cu
  groups/seed_list.cpp groups/size_distribution.cpp groups/storage.cu
  injection/inlet.cpp injection/reinjection.cu injection/release.cpp
  injection/resuming.cpp
  statistics/moments.cu
  tracking/redistribute.cu tracking/unwrap.cu
  walls/device_walls.cu walls/wall_velocity.cpp)
# Only the few particles near walls take these kernels' long paths, so they alone may spill registers.
set(near_walls advance/near_wall_drift.cu advance/wall_correction.cu collisions/flights.cu injection/positioning.cu)
if(KHAMSIN_CUDA)
  target_sources(khamsin_particles PRIVATE ${near_walls})
  set_source_files_properties(${near_walls} PROPERTIES COMPILE_OPTIONS -Xptxas=--disable-warnings)
else()
  khamsin_sources(khamsin_particles ${near_walls})
endif()
