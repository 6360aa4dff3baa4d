#pragma once

#include <memory>

#include "kernels/math/expression.hpp"
#include "solver/input/entry.hpp"

namespace khamsin {

/// A number or an expression from the case file. Copies share their state, so one thread at a time may use
/// them.
class Formula {
 public:
  Formula(const Entry& entry, const std::vector<std::string>& variables);
  static Formula in_time(const Entry& entry) { return {entry, {"x", "y", "z", "t"}}; }

  /// Takes the variables' values in their order. Fails, with the place, unless the result is finite.
  double operator()(std::initializer_list<double> values) const;
  /// For the variables x, y and z, and t if it has that too.
  double operator()(Vec3 position, double time = 0) const {
    return (*this)({position.x, position.y, position.z, time});
  }
  /// The same, but fails unless the result is above zero too.
  double positive_at(Vec3 position, double time = 0) const;
  /// The same, whatever the result.
  double unchecked(std::initializer_list<double> values) const;
  /// For the device.
  Expression expression() const;
  bool uses(const std::string& variable) const;
  /// Whether its value at a point may change with time.
  bool may_change(bool point_moves) const { return uses("t") || (point_moves && (uses("x") || uses("y"))); }
  bool is_constant() const { return compiled_ == nullptr; }
  bool is_zero() const { return is_constant() && constant_ == 0; }

 private:
  struct Compiled;
  [[noreturn]] void refuse(double result, const char* remedy) const;

  Entry entry_;
  std::shared_ptr<Compiled> compiled_;
  double constant_ = 0;
};

}  // namespace khamsin
