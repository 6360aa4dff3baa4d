add_library(khamsin_grids STATIC)
target_link_libraries(khamsin_grids PUBLIC khamsin_kernels)
khamsin_sources(khamsin_grids
  blades/blade_surface.cpp blades/blade_twist.cpp blades/geomturbo.cpp blades/meridional_curve.cpp blades/turbogrid.cpp
  domain/domain.cpp domain/partition.cpp domain/slice.cpp domain/traverse.cpp domain/warp_survey.cpp
  generate/corner_rounding.cpp generate/generators.cpp generate/naca.cpp generate/o_grid.cpp generate/outline.cpp
  generate/open_outline.cpp generate/point_spacing.cpp
  generate/profile_curve.cpp generate/profile_features.cpp generate/spline.cpp
  generate/wall_growth.cpp generate/worn_wall.cpp
  geometry/box_tree.cpp geometry/frames.cpp geometry/metrics.cpp geometry/periodicity.cpp geometry/polyline.cpp
  geometry/quality.cpp geometry/span.cpp
  io/plot3d.cpp io/plot3d_file.cpp io/profile_file.cpp
  motion/epochs.cpp motion/rehearsal.cpp
  overset/assembly.cpp overset/donors.cpp overset/hole_cutting.cpp overset/mapping_table.cpp overset/open_walls.cpp
  overset/overlaps.cpp overset/quadrature.cpp
  patches/fringe_exchange.cu patches/moving_donors.cu patches/patch.cpp patches/patch_metrics.cu
  patches/warped_metrics.cu
  sampling/locator.cpp sampling/probes.cu
  search/composite_grid.cpp
  walls/wall_distance.cpp walls/wall_mesh.cpp
  warp/warp.cpp warp/warp_inverse.cpp)
