// A formula of position and time as a list of instructions, which the host and the device can both carry out.
#pragma once

#include <functional>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// Checkpoints store these numbers with a block's motion, so a new one must come last.
// clang-format off
enum class Operation {
  constant, x, y, z, time,
  negate, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh,
  exp, log, sqrt, erf, abs, sign, floor,
  add, subtract, multiply, divide, power, atan2, min, max,
  less, less_or_equal, greater, greater_or_equal, equal, unequal, both, either,
  select,
  wall_distance, real_x, real_y, real_z,
};
// clang-format on

KH_INLINE int operands_of(Operation operation) {
  return operation < Operation::negate || operation >= Operation::wall_distance ? 0
         : operation < Operation::add                                           ? 1
         : operation < Operation::select                                        ? 2
                                                                                : 3;
}

/// It replaces its operands, on top of a stack, by its result.
struct Instruction {
  Operation operation = Operation::constant;
  double constant = 0;

  bool operator==(const Instruction&) const = default;
};

/// The rate is the exact derivative in time. A jump adds nothing to it.
struct ValueAndRate {
  double value, rate;
};

/// The distance from a position to the nearest wall.
using WallDistanceFunction = std::function<double(Vec3)>;

/// What formulas know of a position, besides its x, y and z.
struct Surroundings {
  WallDistanceFunction wall_distance;                    ///< empty without walls
  std::function<Vec3(Vec3, double time)> real_position;  ///< X, Y and Z; empty without a warp
  double angle_per_y = 0;                                ///< of an annulus
};

class Expression {
 public:
  static constexpr int deepest_stack = 32;

  Expression(double constant = 0) : instructions_{{Operation::constant, constant}} {}  // NOLINT(*-explicit-*)
  Expression(Operation operation, const std::vector<Expression>& operands);
  /// One of the variables from `wall_distance` on.
  static Expression variable_of(const Surroundings& surroundings, Operation variable);

  const std::vector<Instruction>& instructions() const { return instructions_; }
  /// It has only the functions that the expression uses.
  const Surroundings& surroundings() const { return surroundings_; }
  int stack_depth() const;
  bool varies_in_space() const;
  bool varies_in_time() const;
  bool operator==(const Expression& other) const { return instructions_ == other.instructions_; }
  ValueAndRate operator()(Vec3 position, double time) const;

 private:
  std::vector<Instruction> instructions_;
  Surroundings surroundings_;
};

inline Expression operator+(const Expression& a, const Expression& b) { return {Operation::add, {a, b}}; }
inline Expression operator*(const Expression& a, const Expression& b) {
  return {Operation::multiply, {a, b}};
}
inline Expression operator/(const Expression& a, const Expression& b) { return {Operation::divide, {a, b}}; }

}  // namespace khamsin
