find_package(Catch2 REQUIRED)
add_executable(unit_tests
  unit/main.cpp
  unit/grids/test_epochs.cpp unit/grids/test_worn_walls.cpp unit/grids/test_geometry.cpp unit/grids/test_grids.cpp unit/grids/test_plot3d.cpp
  unit/kernels/test_closures.cpp unit/kernels/test_gas_properties.cpp unit/kernels/test_host_resources.cpp
  unit/kernels/test_line_operator.cpp unit/kernels/test_math.cpp unit/kernels/test_record_exchange.cpp
  unit/kernels/test_scratch_pool.cpp unit/kernels/test_value_bytes.cpp
  unit/particles/test_contacts.cpp unit/particles/test_dust_laws.cpp unit/particles/test_groups.cpp
  unit/particles/test_particle_laws.cpp unit/particles/test_sorting.cpp
  unit/solver/test_boundary_laws.cpp unit/solver/test_checksum.cpp unit/solver/test_equations.cpp
  unit/solver/test_figures.cpp
  unit/solver/test_large_counts.cpp unit/solver/test_manufactured.cpp unit/solver/test_smoothing.cpp
  unit/solver/test_step_plan.cpp)
target_link_libraries(unit_tests PRIVATE khamsin_solver Catch2::Catch2)
target_compile_definitions(unit_tests PRIVATE CATCH_MAJOR_VERSION=${Catch2_VERSION_MAJOR})
target_compile_options(unit_tests PRIVATE -O1)
set_source_files_properties(unit/main.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_test(NAME unit.host COMMAND unit_tests "~[device]")
add_test(NAME unit.device COMMAND unit_tests "[device]")
add_test(NAME unit.ranks COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 4 $<TARGET_FILE:unit_tests> "[ranks]"
  --order decl)  # Catch2 3 would shuffle them differently on each rank

# Stand-ins for system and CUDA calls, with which the program's tests plant faults.
add_library(file_system_faults MODULE faults/file_system.cpp)
add_library(mpi_faults MODULE faults/mpi.cpp)
target_link_libraries(file_system_faults PRIVATE ${CMAKE_DL_LIBS})
target_link_libraries(mpi_faults PRIVATE MPI::MPI_CXX)
if(KHAMSIN_CUDA)
  add_library(cuda_faults MODULE faults/cuda.cpp)
  target_link_libraries(cuda_faults PRIVATE MPI::MPI_CXX CUDA::toolkit ${CMAKE_DL_LIBS})
endif()

add_test(NAME python_packages COMMAND "${CMAKE_COMMAND}" -E env KHAMSIN_NO_APT=1 "${PROJECT_SOURCE_DIR}/tools/setup" python test)
set_tests_properties(python_packages PROPERTIES FIXTURES_SETUP python)
set(KHAMSIN_TEST_MARKS "not gpu and not packaging and not slurm" CACHE STRING "Which of the program's tests a CPU build runs")
if(KHAMSIN_CUDA)
  set(topics kernels/ranks solver/selftest kernels/devices kernels/sweeps solver/restart)
  set(marks gpu)
else()
  set(topics solver/gas solver/substeps solver/end_walls grids/grids solver/restart solver/memory particles/walls kernels/ranks tools/tools  # slowest first
    solver/stability solver/boundaries solver/starts solver/warnings solver/long_steps kernels/messages
    solver/shocks solver/wind_tunnel solver/unsteady particles/collisions particles/dust particles/dust_walls
    particles/amounts particles/contact particles/properties particles/sizes solver/motion particles/moving_walls
    solver/selftest particles/tracking particles/coupling solver/input particles/forces solver/output
    solver/file_systems solver/launch particles/release solver/compatibility grids/holes grids/profiles
    solver/turbulence particles/lagrangian particles/wear solver/seed_files solver/sick_runs kernels/sweeps tools/manual tools/python
    grids/internal_flows solver/operating_points tools/studies grids/warps grids/blade_rows particles/warped_flight)
  set(marks "${KHAMSIN_TEST_MARKS}")
endif()
foreach(path IN LISTS topics)
  cmake_path(GET path FILENAME topic)
  cmake_path(GET path PARENT_PATH layer)
  add_test(NAME program.${topic}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/where_kernels_run" $<TARGET_FILE:unit_tests>
            "${PROJECT_SOURCE_DIR}/build/venv/bin/python3" -m pytest -q -m "${marks}" ${layer}/test_${topic}.py
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/program")
  set_tests_properties(program.${topic} PROPERTIES
    FIXTURES_REQUIRED python ENVIRONMENT_MODIFICATION "KHAMSIN=set:$<TARGET_FILE:khamsin>")
  if(NOT KHAMSIN_CUDA)
    set_property(TEST program.${topic} APPEND PROPERTY ENVIRONMENT_MODIFICATION "KHAMSIN_CPU=set:$<TARGET_FILE:khamsin>")
  endif()
endforeach()

get_directory_property(all_tests TESTS)
# Open MPI must be told that tests may start more ranks than there are cores, need no network, and may run as
# root in a container.
set(environment OMP_NUM_THREADS=1 "MPIEXEC=${MPIEXEC_EXECUTABLE}"
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
set_tests_properties(${all_tests} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1500 ENVIRONMENT "${environment}")
