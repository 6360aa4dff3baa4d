// The cases that `khamsin bench` times.
#pragma once

#include <string>
#include <vector>

#include "solver/bench/cell_scan.hpp"

namespace khamsin {

struct Benchmark {
  std::string name, meaning;
  std::string case_text;
  bool by_default = false;
  SearchAids aids = {};
  bool takes_mean =
      false;  ///< of the steps, since the median would miss the rare ones that assemble the grids
};

/// `size` multiplies the points and the particles.
std::vector<Benchmark> make_benchmarks(double size);

}  // namespace khamsin
