add_library(khamsin_grids STATIC)
target_link_libraries(khamsin_grids PUBLIC khamsin_kernels)
khamsin_sources(khamsin_grids
  atlas.cpp bodies.cpp box_tree.cpp domain.cpp fringe_exchange.cu generators.cpp lattice.cpp mapping_table.cpp
  metrics.cpp overlaps.cpp overset.cpp partition.cpp patch.cpp quadrature.cpp wall_mesh.cpp
  naca.cpp o_grid.cpp outline.cpp plot3d.cpp plot3d_file.cpp profile_file.cpp spline.cpp)
