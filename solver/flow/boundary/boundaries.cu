#include "solver/flow/boundary/boundaries.hpp"

#include <algorithm>

#include "solver/flow/boundary/on_sides.cuh"
#include "solver/flow/boundary/open_conditions.hpp"
#include "solver/flow/equations/step_limit.hpp"

namespace khamsin {
namespace {

struct InsulateFluxes {
  GasFields fields;
  StageFields fluxes;
  BoundaryView side;

  bool applies() const { return side.points.axis < 2 && side.insulation() != Insulation::none; }
  KH_INLINE void operator()(Point at, Index /*n*/) const {
    const AnyFields across = fluxes.along(side.points.axis);
    const Gauge gauge{fields.gas, across.is_single()};
    const Vec3 face = fields.metrics.at(at).face(side.points.axis);
    const double swept = fields.metrics.at(at).swept_volume(side.points.axis);
    const Conserved flux = insulated_flux(fields.gas, fields.state(at),
                                          gauge.restored(load_conserved(across, at.index), face, swept),
                                          side.normal(fields, at), side.insulation());
    store(across, at.index, gauge.stored(flux, face, swept));
  }
};

struct RelaxIncomingWaves {
  GasFields fields;
  Rate rate;
  UniformForces forces;
  BoundaryView side;

  bool applies() const { return !side.is_solid(); }
  KH_INLINE void operator()(Point at, Index n) const {
    if (side.cedes(n)) return;
    OpenSideTarget target{
        .value = side.values[n],
        .is_unsteady = side.rates.size > 0,
        .has_eddies = side.eddies.size > 0,
        .spacing = side.spacing(fields, at),
        .relaxation_per_length = side.relaxation_per_length,
        .inside = load_primitive(fields.primitives, at.index + 4 * side.inward(fields.layout))};
    const Primitive first = fields.state(side.inside(fields.layout, at, 1)),
                    second = fields.state(side.inside(fields.layout, at, 2));
    target.level = {first.velocity + 1.0 / 3.0 * (first.velocity - second.velocity),
                    first.temperature + (first.temperature - second.temperature) / 3.0};
    if (side.holds_diffusion)
      target.diffusivity =
          largest_diffusivity(fields.gas, fields.gas.viscosity(first.temperature), first.density);
    target.value.pressure +=
        side.added_pressure + (side.radial_pressures != nullptr ? side.radial_pressures[at.k] : 0.0);
    if (target.is_unsteady) target.rate = side.rates[n];
    if (target.has_eddies) target.eddy = side.eddies[n];
    if (side.eddy_rates.size > 0) target.eddy_rate = side.eddy_rates[n];
    const Conserved inner = rate.at(fields, forces, at);
    const Characteristics waves{fields.gas, fields.state(at), side.normal(fields, at),
                                side.velocity(fields, at)};
    rate.add(fields, at, open_boundary_rate(waves, side.type, target, inner) - inner);
  }
};

/// A wall's point has only its own gas to draw on, and a strong expansion would empty it within a step.
struct PreventVacuum {
  GasFields fields;
  BoundaryView side;

  bool applies() const { return side.is_solid(); }
  KH_INLINE static bool raise(Primitive& wall, const Primitive& inside) {
    constexpr double least = 0.25;  // a resolved flow never changes so much in one cell
    const bool is_thin = wall.density < least * inside.density,
               is_cold = wall.temperature < least * inside.temperature;
    if (is_thin) wall = {least * inside.density, inside.velocity, inside.temperature};
    if (is_cold && !is_thin) wall.temperature = least * inside.temperature;
    return is_thin || is_cold;
  }
  KH_INLINE void operator()(Point at, Index /*n*/) const {
    const Primitive inside = load_primitive(fields.primitives, at.index + side.inward(fields.layout));
    Primitive state = fields.state(at),
              sum = to_primitive(fields.gas, load_conserved(fields.conserved, at.index));
    if (raise(state, inside)) store(fields.primitives, at.index, state);
    if (raise(sum, inside)) store(fields.conserved, at.index, to_conserved(fields.gas, sum));
  }
};

struct ImposeWall {
  GasFields fields;
  bool in_stage;
  BoundaryView side;

  bool applies() const { return side.is_solid(); }
  KH_INLINE void operator()(Point at, Index n) const {
    const Vec3 carried = side.velocity(fields, at);
    const auto on_wall = [&](Primitive state) {
      state.velocity -= carried;
      state = side.type == BoundaryType::wall
                  ? on_no_slip_wall(fields.gas, state, side.values[n], side.adiabatic)
                  : on_slip_wall(fields.gas, state, side.normal(fields, at));
      state.velocity += carried;
      return state;
    };
    store(fields.primitives, at.index, on_wall(fields.state(at)));
    if (!in_stage) return;
    const Primitive sum = to_primitive(fields.gas, load_conserved(fields.conserved, at.index));
    store(fields.conserved, at.index, to_conserved(fields.gas, on_wall(sum)));
  }
};

}  // namespace

Boundaries::Boundaries(const Domain& domain, const Patch& patch, const FlowSettings& settings) {
  for (int side = 0; side < all_sides; ++side) {
    for (const BoundarySettings& given : settings.boundaries[patch.block()][side].parts) {
      if (given.type != BoundaryType::none && patch.side_points(side).in_rows(given.points).size() > 0)
        sides_.emplace_back(domain, patch, side, given);
    }
  }
  for (const Boundary& later : sides_) {
    for (Boundary& other : sides_) {
      if (!other.reaches(later.side()) || (!is_end(later.side()) && !later.reaches(other.side()))) continue;
      if (normal_axis(other.side()) != normal_axis(later.side()) &&
          Edge::takes_from_open_side(later.view(), other.view()))
        other.cede_to(later.side());
      if (normal_axis(other.side()) < normal_axis(later.side()) &&
          Edge::is_needed(other.view(), later.view()))
        edges_.emplace_back(other, later);
    }
  }
}

std::vector<const Boundary*> Boundaries::on(int side) const {
  std::vector<const Boundary*> found;
  for (const Boundary& one : sides_) {
    if (one.side() == side) found.push_back(&one);
  }
  return found;
}

Boundary* Boundaries::find(const BoundarySettings& settings) {
  const auto found = std::find_if(sides_.begin(), sides_.end(),
                                  [&](const Boundary& one) { return &one.settings() == &settings; });
  return found == sides_.end() ? nullptr : &*found;
}

void Boundaries::set_time(const Instant& now) {
  for (Boundary& side : sides_) side.set_time(now);
}

void Boundaries::generate_eddies(double start, double step) {
  for (Boundary& side : sides_) side.generate_eddies(start, step);
}

void Boundaries::insulate(const GasFields& fields, const StageFields& fluxes, IndexRange planes) const {
  apply_to_sides(sides_, InsulateFluxes{fields, fluxes}, planes);
}

void Boundaries::correct_rate(const GasFields& fields, const Rate& rate, const UniformForces& forces) const {
  apply_to_sides(sides_, RelaxIncomingWaves{fields, rate, forces});
}

void Boundaries::prevent_vacuum(const GasFields& fields) const {
  apply_to_sides(sides_, PreventVacuum{fields});
}

void Boundaries::impose_walls(const GasFields& fields, bool in_stage) const {
  apply_to_sides(sides_, ImposeWall{fields, in_stage});
  for (const Edge& edge : edges_) edge.impose(fields, in_stage);
}

}  // namespace khamsin
