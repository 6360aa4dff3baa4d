// The two ways to fail, which main turns into exit statuses. nvcc cannot compile fmt 9, so .cu files stay
// clear of it.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

namespace khamsin {

/// Something that the user can mend in the case or on the command line: exit status 2.
struct InputError : std::runtime_error {
  template <class... Args>
  explicit InputError(fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)) {}
};

/// Any other failure: exit status 1.
struct RunError : std::runtime_error {
  template <class... Args>
  explicit RunError(fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)) {}
};

}  // namespace khamsin
