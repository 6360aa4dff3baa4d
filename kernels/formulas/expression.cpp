#include <algorithm>
#include <array>

#include "kernels/formulas/expression_steps.hpp"

namespace khamsin {

Expression::Expression(Operation operation, const std::vector<Expression>& operands) {
  for (const Expression& operand : operands) {
    instructions_.insert(instructions_.end(), operand.instructions_.begin(), operand.instructions_.end());
    const Surroundings& used = operand.surroundings_;
    if (used.wall_distance) surroundings_.wall_distance = used.wall_distance;
    if (used.real_position)
      surroundings_ = {surroundings_.wall_distance, used.real_position, used.angle_per_y};
  }
  instructions_.push_back({operation});
  const auto is_variable = [](const Instruction& one) {
    return one.operation != Operation::constant && operands_of(one.operation) == 0;
  };
  if (std::ranges::none_of(instructions_, is_variable)) *this = Expression((*this)({}, 0).value);
}

Expression Expression::variable_of(const Surroundings& surroundings, Operation variable) {
  const int axis = static_cast<int>(variable) - static_cast<int>(Operation::real_x);
  if (axis >= 0 && !surroundings.real_position)
    return {std::array{Operation::x, Operation::y, Operation::z}[axis], {}};
  Expression made(variable, {});
  made.surroundings_ = axis < 0 ? Surroundings{surroundings.wall_distance}
                                : Surroundings{{}, surroundings.real_position, surroundings.angle_per_y};
  return made;
}

int Expression::stack_depth() const {
  int size = 0, deepest = 0;
  for (const Instruction& one : instructions_)
    deepest = std::max(deepest, size += 1 - operands_of(one.operation));
  return deepest;
}

bool Expression::varies_in_space() const {
  return std::ranges::any_of(instructions_, [](const Instruction& one) {
    return (one.operation >= Operation::x && one.operation <= Operation::z) ||
           one.operation >= Operation::real_x;
  });
}

bool Expression::varies_in_time() const {
  return std::ranges::count(instructions_, Operation::time, &Instruction::operation) > 0;
}

ValueAndRate Expression::operator()(Vec3 position, double time) const {
  return evaluate(instructions_.data(), instructions_.data() + instructions_.size(), position, time, {},
                  surroundings_.wall_distance ? surroundings_.wall_distance(position) : 0,
                  {surroundings_.real_position ? surroundings_.real_position(position, time) : position});
}

}  // namespace khamsin
