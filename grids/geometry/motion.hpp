// The rigid motion that a case prescribes for a block.
#pragma once

#include <array>
#include <string>

#include "kernels/formulas/expression.hpp"
#include "kernels/math/pose.hpp"

namespace khamsin {

struct Motion {
  std::array<Expression, 2> translation;  ///< of the time alone, as the angle is
  Expression angle;                       ///< in radians
  Vec2 pivot;
  std::string where;  ///< where the case file declares it, for messages

  bool turns() const { return angle != Expression(0); }
  /// Whether it keeps a block at rest in the other's frame.
  bool moves_with(const Motion& other) const {
    return translation == other.translation && angle == other.angle &&
           (!turns() || norm(pivot - other.pivot) == 0);
  }

  // As `Pose::of` takes them.
  Vec3 state(double time) const {
    return in_space(pivot + Vec2{translation[0]({}, time).value, translation[1]({}, time).value},
                    angle({}, time).value);
  }
  Vec3 rates(double time) const {
    return {translation[0]({}, time).rate, translation[1]({}, time).rate, angle({}, time).rate};
  }
};

}  // namespace khamsin
