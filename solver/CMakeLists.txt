add_custom_target(khamsin_version
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.cpp" -P "${PROJECT_SOURCE_DIR}/configs/cmake/version.cmake"
  BYPRODUCTS version.cpp)

add_library(khamsin_input STATIC
  input/blade_rows.cpp input/cascade_start.cpp input/idle_settings.cpp input/read_block.cpp input/read_boundary.cpp input/read_case.cpp
  input/read_erosion.cpp input/read_flow.cpp input/read_output.cpp input/read_particles.cpp input/read_reference.cpp
  input/read_release.cpp input/read_sides.cpp input/read_sizes.cpp input/read_spacing.cpp input/read_targets.cpp
  input/read_pipe.cpp input/read_walls.cpp input/read_warp.cpp input/read_wear.cpp
  input/formulas/comparisons.cpp input/formulas/expressions.cpp input/formulas/formula.cpp
  input/keys/keys.cpp input/keys/keys_block.cpp input/keys/keys_export.cpp input/keys/keys_flow.cpp
  input/keys/keys_particles.cpp input/keys/keys_walls.cpp input/keys/rule.cpp input/keys/units.cpp
  input/keys/validate.cpp
  input/tables/seed_columns.cpp input/tables/seed_file.cpp input/tables/number_tables.cpp input/tables/size_file.cpp
  input/tree/changes.cpp input/tree/entry.cpp input/tree/yaml.cpp)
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
  simulation.cpp step_plan.cpp
  base/block_arrays.cpp base/warnings.cpp
  bench/bandwidth.cpp bench/bench.cpp bench/bench_cases.cpp bench/cell_scan.cu bench/triad.cu
  commands/case_record.cpp commands/case_remarks.cpp commands/check.cpp commands/memory_estimate.cpp
  commands/message_estimate.cpp commands/process.cpp commands/run.cpp commands/run_loop.cpp
  commands/try_formulas.cpp
  coupling/coupling.cpp coupling/exchange_terms.cu
  flow/gas.cpp flow/gas_totals.cpp flow/inflows.cu flow/mass_budget.cu flow/operating_points.cu flow/radial_equilibrium.cu
  flow/boundary/boundaries.cu flow/boundary/boundary.cpp flow/boundary/edge.cu flow/boundary/inflow_turbulence.cu
  flow/boundary/sound_damping.cu flow/boundary/sponge.cu
  flow/diagnostics/diagnostics.cu flow/diagnostics/extremes.cu flow/diagnostics/grid_point.cpp
  flow/diagnostics/budget_moments.cu flow/diagnostics/fourier_modes.cu flow/diagnostics/moments.cu
  flow/equations/effective_spacings.cpp flow/equations/patch_ratios.cpp flow/equations/runge_kutta_scheme.cpp
  flow/shocks/artificial_diffusivity.cu flow/shocks/floors.cu flow/shocks/grid_lines.cpp flow/shocks/kink_damping.cu
  flow/smoothing/line_smoother.cpp flow/smoothing/smoothing.cu flow/smoothing/smoothing_rows.cpp
  flow/smoothing/smoothing_schedule.cpp
  flow/stages/filter.cu flow/stages/fluxes.cu flow/stages/fringes.cu flow/stages/gas_patch.cpp
  flow/stages/runge_kutta.cu flow/stages/sources.cu
  output/closing_report.cpp
  output/field_snapshots.cpp output/impacts.cpp output/particle_snapshots.cpp output/phase_averages.cpp
  output/slices.cpp output/statistics.cpp output/summary.cpp output/time_series.cpp
  output/files/files.cpp output/files/grid_files.cpp output/files/hdf5_file.cpp output/files/run_folder.cpp
  output/files/writer_marker.cpp output/files/xdmf.cpp
  output/means/averages.cpp output/means/batch_means.cpp output/means/plane_figures.cpp output/means/planes.cpp
  output/means/budget_terms.cpp output/means/budgets.cpp output/means/profiles.cpp output/means/spectra.cpp
  output/means/spanwise.cpp output/means/volume_sums.cpp
  output/walls/deposition.cpp output/walls/dust_exposure.cpp output/walls/impact_file.cpp output/walls/wall_loads.cpp
  output/walls/mean_torques.cpp output/walls/wall_maps.cpp output/walls/wall_sheets.cpp output/walls/wall_surfaces.cpp
  restart/checkpoints.cpp restart/checksum_trailer.cpp restart/earlier_grid.cpp restart/earlier_run.cpp
  selftest/checks.cpp selftest/selftest.cpp selftest/small_run.cpp
  watch/blow_up.cpp watch/divergence_advice.cpp watch/flow_watch.cpp watch/law_ranges.cpp
  watch/missed_aims.cpp watch/stall_watch.cpp watch/step_watch.cpp watch/stop_request.cpp
  wear/shape_results.cpp wear/shapes.cpp)

add_executable(khamsin program/main.cpp)
target_compile_options(khamsin PRIVATE -O0)
target_link_libraries(khamsin PRIVATE khamsin_solver CLI11::CLI11)
set_target_properties(khamsin PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" INSTALL_RPATH_USE_LINK_PATH ON)
