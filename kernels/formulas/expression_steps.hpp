// How an expression's instructions are carried out.
#pragma once

#include "kernels/formulas/expression.hpp"

namespace khamsin {

/// An operand that does not change adds nothing, even where the slope has no value.
KH_INLINE double chained(double slope, double rate) { return rate == 0 ? 0.0 : slope * rate; }
KH_INLINE Vec3 chained(double slope, Vec3 rates) {
  return {chained(slope, rates.x), chained(slope, rates.y), chained(slope, rates.z)};
}

/// A `Number` has a `value`, and a `rate` in one direction or three.
template <class Number>
KH_INLINE Number apply(Operation operation, Number operand) {
  const double a = operand.value;
  const auto with_slope = [&](double value, double slope) {
    return Number{value, chained(slope, operand.rate)};
  };
  // clang-format off
  switch (operation) {
    case Operation::negate: return with_slope(-a, -1);
    case Operation::sin:    return with_slope(std::sin(a), std::cos(a));
    case Operation::cos:    return with_slope(std::cos(a), -std::sin(a));
    case Operation::tan:    return with_slope(std::tan(a), 1 + square(std::tan(a)));
    case Operation::asin:   return with_slope(std::asin(a), 1 / std::sqrt(1 - a * a));
    case Operation::acos:   return with_slope(std::acos(a), -1 / std::sqrt(1 - a * a));
    case Operation::atan:   return with_slope(std::atan(a), 1 / (1 + a * a));
    case Operation::sinh:   return with_slope(std::sinh(a), std::cosh(a));
    case Operation::cosh:   return with_slope(std::cosh(a), std::sinh(a));
    case Operation::tanh:   return with_slope(std::tanh(a), 1 - square(std::tanh(a)));
    case Operation::asinh:  return with_slope(std::asinh(a), 1 / std::sqrt(a * a + 1));
    case Operation::acosh:  return with_slope(std::acosh(a), 1 / std::sqrt(a * a - 1));
    case Operation::atanh:  return with_slope(std::atanh(a), 1 / (1 - a * a));
    case Operation::exp:    return with_slope(std::exp(a), std::exp(a));
    case Operation::log:    return with_slope(std::log(a), 1 / a);
    case Operation::sqrt:   return with_slope(std::sqrt(a), 0.5 / std::sqrt(a));
    case Operation::erf:    return with_slope(std::erf(a), 2 * std::numbers::inv_sqrtpi * std::exp(-a * a));
    case Operation::abs:    return with_slope(std::abs(a), a < 0 ? -1 : 1);
    case Operation::sign:   return {a < 0 ? -1.0 : a > 0 ? 1.0 : 0.0, {}};
    default:                return {std::floor(a), {}};
  }
  // clang-format on
}

template <class Number>
KH_INLINE Number apply(Operation operation, Number first, Number second) {
  const double a = first.value, b = second.value;
  const auto with_slopes = [&](double value, double by_a, double by_b) {
    return Number{value, chained(by_a, first.rate) + chained(by_b, second.rate)};
  };
  const auto truth = [](bool holds) { return Number{holds ? 1.0 : 0.0, {}}; };
  // clang-format off
  switch (operation) {
    case Operation::add:      return with_slopes(a + b, 1, 1);
    case Operation::subtract: return with_slopes(a - b, 1, -1);
    case Operation::multiply: return with_slopes(a * b, b, a);
    case Operation::divide:   return with_slopes(a / b, 1 / b, -a / (b * b));
    case Operation::power:    return with_slopes(std::pow(a, b), b * std::pow(a, b - 1), std::pow(a, b) * std::log(a));
    case Operation::atan2:    return with_slopes(std::atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b));
    case Operation::min:      return b < a ? second : first;
    case Operation::max:      return a < b ? second : first;
    case Operation::less:             return truth(a < b);
    case Operation::less_or_equal:    return truth(a <= b);
    case Operation::greater:          return truth(a > b);
    case Operation::greater_or_equal: return truth(a >= b);
    case Operation::equal:            return truth(a == b);
    case Operation::unequal:          return truth(a != b);
    case Operation::both:             return truth(a != 0 && b != 0);
    default:                          return truth(a != 0 || b != 0);
  }
  // clang-format on
}

/// X, Y and Z, and how fast they change.
struct RealPlace {
  Vec3 position, velocity;
};

/// A rate that is not finite, such as that of sqrt(t) at the start, counts as a jump. It follows a point
/// that moves with `velocity`.
KH_INLINE ValueAndRate evaluate(const Instruction* first, const Instruction* end, Vec3 position, double time,
                                Vec3 velocity, double wall_distance, const RealPlace& real = {}) {
  ValueAndRate stack[Expression::deepest_stack];
  int size = 0;
  for (const Instruction* next = first; next != end; ++next) {
    const Operation operation = next->operation;
    const int operands = operands_of(operation);
    ValueAndRate* const top = &stack[size - operands];
    size += 1 - operands;
    // NOLINTBEGIN(clang-analyzer-core.*): an expression has pushed all the operands that it takes
    if (operands == 3) {
      top[0] = top[0].value != 0 ? top[1] : top[2];
    } else if (operands > 0) {
      top[0] = operands == 1 ? apply(operation, top[0]) : apply(operation, top[0], top[1]);
    } else if (operation == Operation::time) {
      top[0] = {time, 1};
    } else if (operation == Operation::wall_distance) {
      top[0] = {wall_distance, 0};
    } else if (operation > Operation::wall_distance) {
      const int axis = static_cast<int>(operation) - static_cast<int>(Operation::real_x);
      top[0] = {real.position[axis], real.velocity[axis]};
    } else {
      const int axis = static_cast<int>(operation) - static_cast<int>(Operation::x);
      top[0] = axis < 0 ? ValueAndRate{next->constant, 0} : ValueAndRate{position[axis], velocity[axis]};
    }
  }
  return {stack[0].value, std::abs(stack[0].rate) < HUGE_VAL ? stack[0].rate : 0.0};
  // NOLINTEND(clang-analyzer-core.*)
}

}  // namespace khamsin
