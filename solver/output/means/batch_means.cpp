#include "solver/output/means/batch_means.hpp"

namespace khamsin {

void BatchMeans::add(const std::vector<double>& sample) {
  constexpr Index most_batches = 16;
  if (samples_ == most_batches * batch_length_) {
    for (Index n = 0; n < most_batches / 2 * width_; ++n) {
      const Index earlier = n / width_ * 2 * width_ + n % width_;
      sums_[n] = sums_[earlier] + sums_[earlier + width_];
    }
    sums_.resize(most_batches / 2 * width_);
    batch_length_ *= 2;
  }
  ++samples_;
  sums_.resize(batches() * width_);
  for (Index n = 0; n < width_; ++n) sums_[(batches() - 1) * width_ + n] += sample[n];
}

Estimates BatchMeans::estimate(const Derivation& derive) const {
  std::vector<double> totals(width_), means(width_);
  for (Index n = 0; n < size_of(sums_); ++n) totals[n % width_] += sums_[n];
  const auto all = static_cast<double>(samples_), count = static_cast<double>(batches());
  for (Index n = 0; n < width_; ++n) means[n] = totals[n] / all;
  Estimates result{derive(means), {}};
  if (batches() < 2) return result;

  result.errors.resize(result.values.size());
  for (Index batch = 0; batch < batches(); ++batch) {
    const double others = all - static_cast<double>(lesser(batch_length_, samples_ - batch * batch_length_));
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
  if (width_ != width) *this = BatchMeans(width);
}

}  // namespace khamsin
