#include "solver/output/means/batch_means.hpp"

#include <algorithm>
#include <numeric>

namespace khamsin {
namespace {

constexpr Index most_batches = BatchMeans::most_batches;

void merge_pairs_of_batches(std::vector<double>& sums, Index width) {
  for (Index n = 0; n < most_batches / 2 * width; ++n) {
    const Index earlier = n / width * 2 * width + n % width;
    sums[n] = sums[earlier] + sums[earlier + width];
  }
  sums.resize(most_batches / 2 * width);
}

}  // namespace

void BatchMeans::add(const std::vector<double>& sample, double weight) {
  if (samples_ == most_batches * batch_length_) {
    merge_pairs_of_batches(sums_, width_);
    merge_pairs_of_batches(weights_, 1);
    batch_length_ *= 2;
  }
  ++samples_;
  sums_.resize(batches() * width_);
  weights_.resize(batches());
  weights_.back() += weight;
  for (Index n = 0; n < width_; ++n) sums_[(batches() - 1) * width_ + n] += weight * sample[n];
}

Estimates BatchMeans::estimate(const Derivation& derive) const {
  std::vector<double> totals(width_), means(width_);
  for (Index n = 0; n < size_of(sums_); ++n) totals[n % width_] += sums_[n];
  const double all = std::accumulate(weights_.begin(), weights_.end(), 0.0), count = count_of(weights_);
  for (Index n = 0; n < width_; ++n) means[n] = totals[n] / all;
  Estimates result{derive(means), {}};
  if (batches() < 2) return result;

  result.errors.resize(result.values.size());
  for (Index batch = 0; batch < batches(); ++batch) {
    const double others = all - weights_[batch];
    for (Index n = 0; n < width_; ++n) means[n] = (totals[n] - sums_[batch * width_ + n]) / others;
    const std::vector<double> without = derive(means);
    for (std::size_t n = 0; n < without.size(); ++n)
      result.errors[n] += square(others / all * (without[n] - result.values[n]));
  }
  for (double& error : result.errors) error = std::sqrt(error * count / (count - 1));
  return result;
}

void BatchMeans::save_or_load(Archive& archive, const std::string& name) {
  if (!archive.has(name + "/sums")) return;
  const Index width = width_;
  archive.numbers(name + "/counts", width_, samples_, batch_length_);
  archive.list(name + "/sums", sums_);
  if (archive.has(name + "/weights")) archive.list(name + "/weights", weights_);
  // Before format 3 each sample had a weight of 1.
  for (Index batch = size_of(weights_); batch < batches(); ++batch)
    weights_.push_back(static_cast<double>(lesser(batch_length_, samples_ - batch * batch_length_)));
  if (width_ != width) *this = BatchMeans(width);
}

void BatchMeans::save_or_load(Archive& archive, const std::string& name, const Slab& own) {
  archive.numbers(name + "/counts", samples_, batch_length_);
  archive.list(name + "/weights", weights_);
  sums_.resize(batches() * width_);
  for (Index batch = 0; batch < batches(); ++batch) {
    std::vector<double> sums(sums_.begin() + batch * width_, sums_.begin() + (batch + 1) * width_);
    archive.slab(name + "/sums/" + std::to_string(batch), own, sums);
    std::ranges::copy(sums, sums_.begin() + batch * width_);
  }
}

}  // namespace khamsin
