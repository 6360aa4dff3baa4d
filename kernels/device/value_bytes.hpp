// The bytes that make up a value, by which launches are told apart.
#pragma once

#include <string>
#include <type_traits>

namespace khamsin {

/// Padding is zeroed where the compiler can do that. Elsewhere, equal values may give different bytes.
template <class T>
void append_bytes(std::string& bytes, const T& value) {
#if __has_builtin(__builtin_clear_padding) && !defined(__CUDA_ARCH__)
  if constexpr (std::is_trivially_copyable_v<T>) {
    // Outside a union, GCC 12 clears the wrong bytes of a struct that has a long array.
    union {
      T copy;
    } only{value};
    __builtin_clear_padding(&only);
    bytes.append(reinterpret_cast<const char*>(&only), sizeof value);
    return;
  }
#endif
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace khamsin
