#include "particles/groups/seed_list.hpp"

#include "kernels/errors/error.hpp"

namespace khamsin {

SeedList::SeedList(const std::function<std::vector<Seed>()>& read, const Communicator* ranks)
    : ranks_(ranks) {
  std::string fault;
  try {
    if (ranks == nullptr || ranks->is_root()) held_ = read();
  } catch (const InputError& error) {
    fault = error.what();
  }
  size_ = size_of(held_);
  if (ranks != nullptr) {
    size_ = ranks->sum(size_);
    fault.resize(ranks->sum(size_of(fault)));
    ranks->broadcast(std::span(fault));
  }
  if (!fault.empty()) throw InputError("{}", fault);
  if (size_ > 0) front_ = part(0, 1).front();
}

std::vector<Seed> SeedList::part(Index first, Index count) const {
  std::vector<Seed> seeds(count);
  if (!held_.empty()) std::copy_n(held_.begin() + first, count, seeds.begin());
  if (ranks_ != nullptr) ranks_->broadcast(std::span(seeds));
  return seeds;
}

void SeedList::for_each(const std::function<void(const Seed&)>& visit, std::optional<Index> count) const {
  constexpr Index longest_part = 1 << 14;
  const Index end = lesser(count.value_or(size_), size_);
  for (Index first = 0; first < end; first += longest_part) {
    for (const Seed& seed : part(first, lesser(end - first, longest_part))) visit(seed);
  }
}

}  // namespace khamsin
