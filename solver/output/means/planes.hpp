// The named planes: their samples, their profiles and their figures in the summary.
#pragma once

#include "grids/motion/rehearsal.hpp"
#include "grids/sampling/probes.hpp"
#include "solver/output/files/files.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/output/means/plane_figures.hpp"
#include "solver/output/means/spanwise.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// Throws if a plane meets no gas. The test that it returns throws if one is no longer all in the gas.
DomainTest plane_test(const Case& setup, const Domain& domain);

class Planes {
 public:
  Planes(Simulation& simulation, const StatisticsSettings& settings);

  /// Collective.
  void add_sample(double weight);
  bool has_samples() const { return means_.samples() > 0; }
  /// plane.<name>.csv and spanwise.<name>.csv, on one rank.
  void write(const Path& folder) const;
  /// Under their paths in the summary.
  Figures figures() const;
  /// Planes that have changed start afresh.
  void save_or_load(Archive& archive);

 private:
  using Derivation = std::function<Figures(const std::vector<double>& means)>;

  PlaneMeans plane_in(const std::vector<double>& means, int plane) const;
  Figures profile(const std::vector<double>& means, int plane) const;
  Figures totals(const std::vector<double>& means) const;
  /// The figures, and their errors if there are any.
  std::pair<Figures, std::vector<double>> estimate(const Derivation& derive) const;

  Simulation& simulation_;
  const StatisticsSettings& settings_;
  std::vector<std::vector<TraversePoint>> points_;
  std::vector<Index> first_point_;  ///< of each plane, with the end after the last
  ProbeSet probes_;
  std::vector<Vec3> faces_;  ///< at each probe, as `add_plane_moments` takes them
  BatchMeans means_;
  std::vector<SpanwiseProfile> spanwise_;  ///< of each plane, in a warp
};

}  // namespace khamsin
