// Arrays that own device memory, and the views of them that kernels capture.
#pragma once

#include <memory>
#include <type_traits>
#include <vector>

#include "kernels/device/device.hpp"
#include "kernels/portability/portability.hpp"

namespace khamsin {

enum class Memory { host, device };

template <class T, Memory Space>
struct View {
  T* data = nullptr;
  Index size = 0;

  KH_INLINE T& operator[](Index n) const { return data[n]; }
  KH_INLINE View part(Index first, Index count) const { return {data + first, count}; }
  template <class Const>
  requires std::is_same_v<Const, const T> KH_INLINE operator View<Const, Space>() const {
    return {data, size};
  }
};

template <class T>
using DeviceView = View<T, Memory::device>;
template <class T>
using HostView = View<T, Memory::host>;

template <class T>
HostView<const T> view_of(const std::vector<T>& values) {
  return {values.data(), size_of(values)};
}

template <class T>
std::vector<std::remove_const_t<T>> download(DeviceView<T> values) {
  std::vector<std::remove_const_t<T>> result(values.size);
  device::download(result.data(), values.data, values.size * sizeof(T));
  return result;
}

template <class T>
void upload(DeviceView<T> to, const std::vector<T>& values) {
  device::upload(to.data, values.data(), values.size() * sizeof(T));
}

template <class T>
class DeviceBuffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  DeviceBuffer() = default;
  /// Starts as zeros.
  explicit DeviceBuffer(Index size) {
    allocate(size);
    clear();
  }
  /// Likewise, for large arrays that are worked on in parts.
  static DeviceBuffer lazily_zeroed(Index size) {
    DeviceBuffer buffer;
    buffer.allocate(size);
    device::zero_lazily(buffer.memory_.get(), size * sizeof(T));
    return buffer;
  }
  explicit DeviceBuffer(const std::vector<T>& values) {
    allocate(size_of(values));
    upload(view(), values);
  }

  Index size() const { return size_; }
  DeviceView<T> view() { return {memory_.get(), size_}; }
  DeviceView<const T> view() const { return {memory_.get(), size_}; }
  void clear() { device::zero(memory_.get(), size_ * sizeof(T)); }

  /// Room for `count` values of no particular content. It only grows, so a steady step allocates nothing.
  DeviceView<T> workspace(Index count) {
    if (count > size_) allocate(count + count / 8);
    return view().part(0, count);
  }

 private:
  struct Release {
    void operator()(T* memory) const { device::release(memory); }
  };

  void allocate(Index size) {
    memory_.reset();
    size_ = 0;
    if (size > 0) memory_.reset(static_cast<T*>(device::allocate(size * sizeof(T))));
    size_ = size;
  }

  std::unique_ptr<T, Release> memory_;
  Index size_ = 0;
};

}  // namespace khamsin
