add_custom_target(khamsin_version
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.cpp" -P "${PROJECT_SOURCE_DIR}/configs/cmake/version.cmake"
  BYPRODUCTS version.cpp)

add_library(khamsin_input STATIC
  input/changes.cpp input/comparisons.cpp input/entry.cpp input/expressions.cpp input/formula.cpp
  input/idle_settings.cpp input/keys.cpp input/read_boundary.cpp input/read_reference.cpp
  input/keys_block.cpp input/keys_export.cpp input/keys_flow.cpp input/keys_particles.cpp input/read_block.cpp
  input/read_case.cpp input/read_flow.cpp input/read_particles.cpp input/read_spacing.cpp input/read_walls.cpp input/rule.cpp
  input/keys_walls.cpp input/read_erosion.cpp input/read_sizes.cpp input/size_file.cpp
  input/seed_columns.cpp input/seed_file.cpp input/units.cpp input/validate.cpp input/yaml.cpp)
target_link_libraries(khamsin_input PRIVATE khamsin_particles yaml-cpp::yaml-cpp muparser::muparser nlohmann_json::nlohmann_json)
# Nothing in reading a case is hot, and optimising it would double its compile time.
target_compile_options(khamsin_input PRIVATE -O1)

add_library(khamsin_solver STATIC "${CMAKE_CURRENT_BINARY_DIR}/version.cpp")
add_dependencies(khamsin_solver khamsin_version)
target_link_libraries(khamsin_solver
  PUBLIC khamsin_particles HDF5::HDF5
  PRIVATE khamsin_input nlohmann_json::nlohmann_json)
# It changes with each commit.
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/version.cpp" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
khamsin_sources(khamsin_solver
  bench/bandwidth.cpp bench/bench.cpp bench/bench_cases.cpp bench/cell_scan.cu bench/triad.cu commands/blow_up.cpp
  commands/case_record.cpp commands/case_remarks.cpp commands/check.cpp commands/divergence_advice.cpp
  commands/flow_watch.cpp commands/memory_estimate.cpp commands/process.cpp commands/run.cpp
  commands/step_watch.cpp commands/stop_request.cpp commands/try_formulas.cpp
  flow/boundary/boundaries.cu flow/boundary/boundary.cpp flow/boundary/edge.cu flow/boundary/inflow_turbulence.cu
  flow/boundary/sound_damping.cu flow/boundary/sponge.cu flow/diagnostics/diagnostics.cu flow/diagnostics/extremes.cu
  flow/diagnostics/grid_place.cpp flow/diagnostics/moments.cu flow/diagnostics/probes.cu flow/filter.cu flow/fluxes.cu flow/fringes.cu
  flow/gas.cpp flow/gas_patch.cpp flow/gas_sample.cpp flow/inflows.cu flow/mass_budget.cu
  flow/runge_kutta.cu flow/runge_kutta_scheme.cpp
  flow/shocks/artificial_diffusivity.cu flow/shocks/grid_lines.cpp flow/shocks/kink_damping.cu
  flow/shocks/floors.cu flow/sources.cu output/averages.cpp output/batch_means.cpp output/dust_exposure.cpp
  output/field_snapshots.cpp output/files.cpp
  output/grid_files.cpp output/hdf5_file.cpp output/impacts.cpp output/particle_snapshots.cpp
  output/phase_averages.cpp output/plane_figures.cpp output/planes.cpp output/profiles.cpp
  output/run_folder.cpp output/statistics.cpp output/summary.cpp output/time_series.cpp
  output/volume_sums.cpp output/wall_loads.cpp
  output/wall_maps.cpp output/wall_sheets.cpp output/wall_surfaces.cpp
  output/writer_marker.cpp output/xdmf.cpp restart/checkpoints.cpp restart/checksum_trailer.cpp
  restart/earlier_grid.cpp restart/earlier_run.cpp selftest/checks.cpp selftest/selftest.cpp selftest/small_run.cpp
  simulation.cpp step_plan.cpp)

add_executable(khamsin main.cpp)
target_compile_options(khamsin PRIVATE -O0)
target_link_libraries(khamsin PRIVATE khamsin_solver CLI11::CLI11)
set_target_properties(khamsin PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" INSTALL_RPATH_USE_LINK_PATH ON)
