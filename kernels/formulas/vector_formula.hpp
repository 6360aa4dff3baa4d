// Three formulas of a position, with their gradients. What they have in common is worked out once.
#pragma once

#include <array>
#include <optional>

#include "kernels/formulas/expression_steps.hpp"

namespace khamsin {

struct ValueAndGradient {
  double value;
  Vec3 rate;
};

/// One operation between numbered slots.
struct Assignment {
  static constexpr int slots = 48;
  static constexpr int first_free = 3;  ///< those before it start with x, y and z

  Instruction instruction;
  int to = 0;
  int from[3] = {};
};

struct VectorFormula {
  std::vector<Assignment> assignments;
  int results[3] = {};  ///< their slots

  /// Empty if the formulas need too many slots.
  static std::optional<VectorFormula> of(const std::array<Expression, 3>& parts);
};

KH_INLINE void carry_out(const Assignment* first, const Assignment* end, Vec3 position,
                         ValueAndGradient* slots) {
  slots[0] = {position.x, {1, 0, 0}};
  slots[1] = {position.y, {0, 1, 0}};
  slots[2] = {position.z, {0, 0, 1}};
  for (const Assignment* next = first; next != end; ++next) {
    const Operation operation = next->instruction.operation;
    const int operands = operands_of(operation);
    // NOLINTBEGIN(clang-analyzer-core.*): each slot is assigned before it is read
    slots[next->to] = operands == 0   ? ValueAndGradient{next->instruction.constant, {}}
                      : operands == 1 ? apply(operation, slots[next->from[0]])
                      : operands == 2 ? apply(operation, slots[next->from[0]], slots[next->from[1]])
                                      : slots[next->from[slots[next->from[0]].value != 0 ? 1 : 2]];
    // NOLINTEND(clang-analyzer-core.*)
  }
}

}  // namespace khamsin
