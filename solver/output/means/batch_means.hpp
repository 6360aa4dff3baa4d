// Means over samples, and the sampling error of anything that follows from them. Samples that follow each
// other are alike, so they are summed in 8 to 16 batches, which double in length as the run goes on.
#pragma once

#include <functional>

#include "solver/base/archive.hpp"

namespace khamsin {

struct Estimates {
  std::vector<double> values;
  std::vector<double> errors;  ///< standard errors; empty with a single sample
};

class BatchMeans {
 public:
  using Derivation = std::function<std::vector<double>(const std::vector<double>& means)>;

  static constexpr Index most_batches = 16;

  explicit BatchMeans(Index width) : width_(width) {}

  void add(const std::vector<double>& sample, double weight);
  Index samples() const { return samples_; }
  /// The errors are the jackknife's, from leaving out one batch at a time.
  Estimates estimate(const Derivation& derive) const;
  /// Starts afresh if the checkpoint has no such means.
  void save_or_load(Archive& archive, const std::string& name);
  /// Where each rank has means of its own, which are this part of an array.
  void save_or_load(Archive& archive, const std::string& name, const Slab& own);

 private:
  Index batches() const { return (samples_ + batch_length_ - 1) / batch_length_; }

  Index width_, samples_ = 0, batch_length_ = 1;
  std::vector<double> sums_, weights_;  ///< (batches, width), and of each batch
};

}  // namespace khamsin
