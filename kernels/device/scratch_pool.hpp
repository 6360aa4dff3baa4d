// Arrays that hold one thing after another. A lease gives some of them a type, and keeps all others from
// using them until it ends.
#pragma once

#include <stdexcept>
#include <utility>

#include "kernels/device/fields.hpp"

namespace khamsin {

/// `Content` is a view whose first member is the leased `FieldsView`, or that `FieldsView` itself.
template <class Content>
class [[nodiscard]] Lease {
 public:
  Lease(Lease&& other) noexcept
      : in_use_(other.in_use_), mask_(std::exchange(other.mask_, 0)), arrays_(other.arrays_) {}
  ~Lease() { *in_use_ &= ~mask_; }

  Content operator*() const { return Content{arrays_}; }

  /// After a kernel has put something else in the first `variables` of the same arrays.
  template <class Next>
  Lease<Next> reused_as(int variables) && {
    return {in_use_, std::exchange(mask_, 0), arrays_.part(0, variables)};
  }

 private:
  template <class Other>
  friend class Lease;
  friend class ScratchPool;

  Lease(std::uint64_t* in_use, std::uint64_t mask, FieldsView arrays)
      : in_use_(in_use), mask_(mask), arrays_(arrays) {
    *in_use_ |= mask_;
  }

  std::uint64_t* in_use_;
  std::uint64_t mask_;
  FieldsView arrays_;
};

/// It must outlive its leases.
class ScratchPool {
 public:
  /// There must be fewer than 64 variables.
  explicit ScratchPool(FieldsView arrays) : arrays_(arrays) {}
  ScratchPool(const ScratchPool&) = delete;

  /// The first run of free variables that is long enough. They hold whatever was there before.
  template <class Content = FieldsView>
  Lease<Content> lease(int variables) {
    for (int first = 0; first + variables <= arrays_.count; ++first) {
      const std::uint64_t mask = ((std::uint64_t{1} << variables) - 1) << first;
      if ((in_use_ & mask) == 0) return {&in_use_, mask, arrays_.part(first, variables)};
    }
    throw std::logic_error("the scratch arrays are all leased");
  }

 private:
  FieldsView arrays_;
  std::uint64_t in_use_ = 0;
};

}  // namespace khamsin
