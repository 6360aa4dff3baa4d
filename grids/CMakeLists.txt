add_library(khamsin_grids STATIC)
target_link_libraries(khamsin_grids PUBLIC khamsin_kernels)
khamsin_sources(khamsin_grids
  decomposition/partition.cpp decomposition/patch.cpp decomposition/plane_view.cu domain.cpp generate/corner_rounding.cpp generate/generators.cpp generate/naca.cpp
  generate/o_grid.cpp generate/outline.cpp generate/profile_curve.cpp generate/profile_features.cpp generate/spline.cpp geometry/metrics.cpp geometry/periodicity.cpp
  geometry/polyline.cpp geometry/quality.cpp geometry/span.cpp geometry/wall_distance.cpp geometry/wall_mesh.cpp io/plot3d.cpp io/plot3d_file.cpp io/profile_file.cpp
  motion/epochs.cpp motion/frames.cpp motion/rehearsal.cpp overset/donors.cpp overset/moving_donors.cu overset/assembly.cpp
  overset/fringe_exchange.cu overset/hole_cutting.cpp overset/mapping_table.cpp overset/open_walls.cpp overset/overlaps.cpp
  overset/quadrature.cpp search/box_tree.cpp search/composite_grid.cpp search/traverse.cpp)
