# A project of its own, since libFuzzer needs clang and the parsers need nothing else. tools/fuzz builds it.
cmake_minimum_required(VERSION 3.25)
project(khamsin_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(fmt REQUIRED)
cmake_path(SET root NORMALIZE "${PROJECT_SOURCE_DIR}/../..")
add_compile_options(-g -O2 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
include_directories("${root}")
link_libraries(fmt::fmt)

add_library(common OBJECT entry.cpp "${root}/kernels/text/text_file.cpp")
link_libraries(common)
add_executable(plot3d plot3d.cpp "${root}/grids/io/plot3d.cpp" "${root}/grids/io/plot3d_file.cpp")
set(outline corner_rounding.cpp open_outline.cpp outline.cpp point_spacing.cpp profile_curve.cpp profile_features.cpp spline.cpp)
list(TRANSFORM outline PREPEND "${root}/grids/generate/")
add_executable(profile profile.cpp ${outline} "${root}/grids/geometry/polyline.cpp" "${root}/grids/io/profile_file.cpp"
  "${root}/grids/geometry/box_tree.cpp")
add_executable(seeds seeds.cpp "${root}/solver/input/tables/seed_columns.cpp" "${root}/solver/input/tables/seed_file.cpp"
  "${root}/solver/input/keys/units.cpp")
add_executable(sizes sizes.cpp "${root}/solver/input/tables/size_file.cpp"
  "${root}/solver/input/tables/number_tables.cpp")
add_executable(blades blades.cpp "${root}/grids/blades/geomturbo.cpp" "${root}/grids/blades/turbogrid.cpp")
set_target_properties(blades profile seeds PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
