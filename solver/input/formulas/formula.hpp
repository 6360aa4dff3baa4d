#pragma once

#include <memory>

#include "kernels/formulas/expression.hpp"
#include "solver/input/tree/entry.hpp"

namespace khamsin {

/// A number or an expression from the case file. Copies share their state, so one thread at a time may use
/// them.
class Formula {
 public:
  Formula(const Entry& entry, const std::vector<std::string>& variables);
  /// Of x, y, z, X, Y, Z, wall_distance and t, as far as its key allows them.
  static Formula field(const Entry& entry, const Surroundings& surroundings);

  /// Takes the variables' values in their order. Fails, with the location, unless the result is finite.
  double operator()(std::initializer_list<double> values) const;
  /// Evaluates a formula of the position and the time.
  double operator()(Vec3 position, double time = 0) const;
  /// The same, but fails unless the result is above zero too.
  double positive_at(Vec3 position, double time = 0) const;
  /// The same, whatever the result.
  double unchecked(std::initializer_list<double> values) const;
  /// The formula in the form that kernels evaluate.
  Expression expression() const;
  bool uses(const std::string& variable) const;
  /// Whether its value at a point may change with time.
  bool may_change(bool point_moves) const {
    return uses("t") || (point_moves && (uses("x") || uses("y") || uses_real_position()));
  }
  bool uses_real_position() const { return uses("X") || uses("Y") || uses("Z"); }
  bool varies_along_span() const { return uses("z") || uses("wall_distance") || uses_real_position(); }
  bool varies_in_space() const { return uses("x") || uses("y") || varies_along_span(); }
  bool is_constant() const { return compiled_ == nullptr; }
  bool is_zero() const { return is_constant() && constant_ == 0; }

 private:
  struct Compiled;
  [[noreturn]] void refuse(double result, const char* remedy) const;

  Entry entry_;
  std::shared_ptr<Compiled> compiled_;
  double constant_ = 0;
  Surroundings surroundings_;  ///< as far as the formula uses them
};

}  // namespace khamsin
