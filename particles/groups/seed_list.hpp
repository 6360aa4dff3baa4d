// Particles whose positions the user gives.
#pragma once

#include <functional>
#include <optional>

#include "kernels/mpi/communicator.hpp"
#include "particles/groups/seed.hpp"

namespace khamsin {

/// A file may have more seeds than every rank has room for. So the root alone holds those, and the others see
/// them a part at a time. Whatever gives more than their number and the first of them is then collective.
class SeedList {
 public:
  SeedList() = default;
  /// Only the root of `ranks` reads, if they are given. All of them throw its InputError.
  explicit SeedList(const std::function<std::vector<Seed>()>& read, const Communicator* ranks = nullptr);

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// A seed without values if there are none.
  const Seed& front() const { return front_; }
  std::vector<Seed> part(Index first, Index count) const;
  /// Calls visit(seed) in their order, for all or for the first `count`.
  void for_each(const std::function<void(const Seed&)>& visit, std::optional<Index> count = {}) const;

 private:
  std::vector<Seed> held_;
  Index size_ = 0;
  Seed front_;
  const Communicator* ranks_ = nullptr;
};

}  // namespace khamsin
