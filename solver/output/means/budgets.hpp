// The budgets of the Reynolds stresses in one block: their samples, their file and their figures.
#pragma once

#include "solver/output/files/files.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// A row is a point of the plane, or in a channel all those of one j. Every method but `figures` is
/// collective.
class BlockBudgets {
 public:
  BlockBudgets(Simulation& simulation, int block);

  /// The first sample only begins the time that is averaged.
  void add_sample();
  /// As a `FilterObserver`.
  void add_filtered(const GasFields& fields, double sign);
  void write(const Path& folder);
  /// Of the last `write`, on the root.
  const Figures& figures() const { return figures_; }
  void save_or_load(Archive& archive);

 private:
  Index rows() const;
  /// In the block.
  Node node_of(Index row) const;
  std::vector<double> measure();
  /// Each solved row's index, values and errors.
  std::vector<double> estimate() const;
  void find_figures(const std::vector<const double*>& table);

  Simulation& simulation_;
  int block_;
  const Block& grid_;
  Slab patch_;
  std::vector<double> weights_along_x_;  ///< empty unless it is averaged along x
  DeviceBuffer<double> filtered_;        ///< what the filter has added since the last sample
  std::vector<double> last_;
  double last_time_ = -1;
  BatchMeans means_;
  Figures figures_;
};

/// Whether the budgets are averaged along x too.
bool is_uniform_along_x(const Domain& domain);

}  // namespace khamsin
