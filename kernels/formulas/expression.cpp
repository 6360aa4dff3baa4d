#include <algorithm>

#include "kernels/formulas/expression_steps.hpp"

namespace khamsin {

Expression::Expression(Operation operation, const std::vector<Expression>& operands) {
  for (const Expression& operand : operands) {
    instructions_.insert(instructions_.end(), operand.instructions_.begin(), operand.instructions_.end());
    if (operand.wall_distance_) wall_distance_ = operand.wall_distance_;
  }
  instructions_.push_back({operation});
  const auto is_variable = [](const Instruction& one) {
    return one.operation != Operation::constant && operands_of(one.operation) == 0;
  };
  if (std::ranges::none_of(instructions_, is_variable)) *this = Expression((*this)({}, 0).value);
}

Expression Expression::wall_distance_by(const WallDistanceFunction& function) {
  Expression variable(Operation::wall_distance, {});
  variable.wall_distance_ = function;
  return variable;
}

int Expression::stack_depth() const {
  int size = 0, deepest = 0;
  for (const Instruction& one : instructions_)
    deepest = std::max(deepest, size += 1 - operands_of(one.operation));
  return deepest;
}

bool Expression::varies_in_space() const {
  return std::ranges::any_of(instructions_, [](const Instruction& one) {
    return one.operation >= Operation::x && one.operation <= Operation::z;
  });
}

bool Expression::varies_in_time() const {
  return std::ranges::count(instructions_, Operation::time, &Instruction::operation) > 0;
}

ValueAndRate Expression::operator()(Vec3 position, double time) const {
  return evaluate(instructions_.data(), instructions_.data() + instructions_.size(), position, time, {},
                  wall_distance_ ? wall_distance_(position) : 0);
}

}  // namespace khamsin
