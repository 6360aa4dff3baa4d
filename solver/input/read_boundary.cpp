// What a side, or an end of the span, holds the gas to.
#include <algorithm>

#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

double cosine(double angle) { return std::cos(angle); }
double sine(double angle) { return std::sin(angle); }
Expression cosine(const Expression& angle) { return {Operation::cos, {angle}}; }
Expression sine(const Expression& angle) { return {Operation::sin, {angle}}; }

/// A side's formulas, as numbers for the host or as expressions for the device.
class SideFormulas {
 public:
  SideFormulas(const Entry& side, const GasProperties& gas, const Surroundings& surroundings)
      : gas_constant_(gas.gas_constant) {
    const std::pair<const char*, Name> keys[] = {{"u", u},         {"v", v},     {"w", w},
                                                 {"angle", angle}, {"rho", rho}, {"T", T},
                                                 {"T_total", T},   {"p", p},     {"p_total", p}};
    for (const auto& [key, name] : keys) {
      if (side[key]) formulas_[name] = Formula::field(side[key], surroundings);
    }
    is_whole_state_ = side["type"].text == "farfield";
    if (formulas_[rho] && formulas_[p] && formulas_[T])
      side.fail("rho, p and T are tied by the gas law. Give at most two");
  }

  bool may_change(bool moves) const {
    return std::ranges::any_of(formulas_,
                               [=](const auto& formula) { return formula && formula->may_change(moves); });
  }
  bool has_velocity() const {
    return std::ranges::any_of(std::array{u, v, w},
                               [&](Name name) { return formulas_[name] && !formulas_[name]->is_zero(); });
  }
  BoundaryValues operator()(Vec3 at, double time) const {
    const std::array<double, 5> values = combine<double>([&](Name name) {
      return name >= rho ? formulas_[name]->positive_at(at, time) : (*formulas_[name])(at, time);
    });
    return {{values[0], values[1], values[2]}, values[3], values[4]};
  }
  std::vector<Expression> expressions() const {
    const auto all = combine<Expression>([&](Name name) { return formulas_[name]->expression(); });
    return {all.begin(), all.end()};
  }

 private:
  enum Name { u, v, w, angle, rho, T, p, names };

  /// In the order of `BoundaryValues`.
  template <class Value, class Read>
  std::array<Value, 5> combine(const Read& read) const {
    const auto given_or = [&](Name name, const Value& fallback) {
      return formulas_[name] ? read(name) : fallback;
    };
    const Value density = given_or(rho, 1.0);
    const Value temperature =
        given_or(T, formulas_[rho] && formulas_[p] ? read(p) / (gas_constant_ * density) : Value(1.0));
    const Value pressure =
        given_or(p, is_whole_state_ ? gas_constant_ * density * temperature : gas_constant_);
    if (!formulas_[angle])
      return {given_or(u, 0.0), given_or(v, 0.0), given_or(w, 0.0), temperature, pressure};
    const Value radians = pi / 180 * read(angle);
    return {cosine(radians), sine(radians), 0.0, temperature, pressure};
  }

  std::array<std::optional<Formula>, names> formulas_;
  double gas_constant_;
  bool is_whole_state_;
};

}  // namespace

BoundarySettings read_boundary(const Entry& side, const FlowSettings& flow, const Surroundings& surroundings,
                               bool moves, bool faces_exit) {
  static const std::map<std::string, BoundaryType> types = {
      {"wall", BoundaryType::wall},       {"slip", BoundaryType::slip},
      {"inflow", BoundaryType::inflow},   {"total_inflow", BoundaryType::total_inflow},
      {"outflow", BoundaryType::outflow}, {"farfield", BoundaryType::farfield},
      {"overset", BoundaryType::none}};
  const SideFormulas formulas(side, flow.gas, surroundings);
  BoundarySettings boundary{types.at(side["type"].text), formulas};
  if (formulas.may_change(moves)) boundary.in_time = formulas.expressions();
  boundary.adiabatic = boundary.type == BoundaryType::wall && !side["T"];
  boundary.does_work = boundary.type == BoundaryType::wall && formulas.has_velocity();
  boundary.gives_radial_profile = side["p"] && Formula::field(side["p"], surroundings).varies_along_span();
  boundary.sponge = side["sponge"].number_or(0);
  // A loose inflow would slow the settling of a duct, whose sound can leave at the other end.
  const double of_inflow = faces_exit ? HUGE_VAL : 2;
  boundary.relaxation =
      side["relaxation"].number_or(boundary.type == BoundaryType::inflow ? of_inflow : boundary.relaxation);
  if (boundary.type == BoundaryType::wall && flow.gas.over_reynolds == 0 && !flow.frozen)
    side.fail("an inviscid gas cannot stick to a wall. Use slip");
  if (const Entry& turbulence = side["turbulence"]) {
    if (moves)
      turbulence.fail("its eddies would move with the block. Let the gas enter through a block at rest");
    const Entry& length = turbulence["length"];
    boundary.turbulence = {
        turbulence["intensity"].number,
        length.is_list() ? length.vec3() : Vec3{length.number, length.number, length.number},
        turbulence["seed"].integer()};
  }
  return boundary;
}

void check_direction(const Entry& side, const BoundarySettings& boundary, const Block& block, int number) {
  const int axis = normal_axis(number);
  const Pose start = Pose::of(block.motion.pivot, block.motion.state(0), {});
  const auto position = [&](Node node) { return start.to_absolute(block.position(node)); };
  for (int n = boundary.points.first; n < std::min(boundary.points.end - 1, block.shape.cells(1 - axis));
       ++n) {
    const Node node = block.shape.on_side(number, n);
    const Vec2 at = position(node), along = unit(position(node.moved(1 - axis, 1)) - at),
               inside = position(node.moved(axis, is_high_side(number) ? -1 : 1)) - at;
    const Vec2 inward = (cross(along, inside) > 0 ? 1 : -1) * left_of(along);
    if (dot(in_plane(boundary.values(in_space(at), 0).velocity), inward) > 1e-6) continue;
    side["angle"].fail(
        "at ({:.6g}, {:.6g}) this does not lead into the gas. Give degrees anticlockwise from x, within 90 "
        "of {:.4g}",
        at.x, at.y, std::atan2(inward.y, inward.x) * 180 / pi + 0.0);
  }
}

}  // namespace khamsin
