#include "solver/flow/gas_patch.hpp"

#include <algorithm>

#include "kernels/device/phase.hpp"
#include "solver/flow/fluxes.hpp"
#include "solver/flow/runge_kutta.hpp"
#include "solver/flow/sources.hpp"

namespace khamsin {
namespace {

Region region_of(const Patch& grid) {
  return {grid.block(), grid.first(), grid.layout().ni, grid.layout().nj, grid.layout().nk};
}

Fields forcing_fields(const Domain& domain, const Patch& grid,
                      const std::function<Forcing(Vec3)>& forcing_at) {
  if (!forcing_at) return {};
  std::array<std::vector<double>, source_variables> values;
  for (std::vector<double>& variable : values) variable.resize(grid.layout().points());
  for_each_active_point(domain, region_of(grid), [&](Index n, Vec3 position) {
    const Forcing forcing = forcing_at(position);
    for (int axis = 0; axis < 3; ++axis) values[axis][n] = forcing.force[axis];
    values[3][n] = forcing.heat;
  });
  Fields fields(grid.layout(), source_variables);
  for (int variable = 0; variable < source_variables; ++variable)
    upload_field(grid.layout(), fields.view(), variable, values[variable]);
  return fields;
}

Fields initial_primitives(const Domain& domain, const Patch& grid, const InitialState& initial) {
  const RegionState state = evaluate_state(initial, domain, region_of(grid));
  Fields primitives(grid.layout(), gas_variables);
  for (int variable = 0; variable < gas_variables; ++variable)
    upload_field(grid.layout(), primitives.view(), variable, state[variable]);
  return primitives;
}

}  // namespace

int GasPatch::variables_per_point(int dimensions, const FlowSettings& settings, bool two_way) {
  return (2 + dimensions) * gas_variables + (settings.forcing ? source_variables : 0) +
         (two_way ? source_variables : 0);
}

GasPatch::GasPatch(const Domain& domain, int block, const FlowSettings& settings, bool two_way,
                   LineResources& resources)
    : grid_(domain, block, resources),
      dimensions_(domain.dimensions()),
      primitives_(initial_primitives(domain, grid_, settings.initial)),
      forcing_(forcing_fields(domain, grid_, settings.forcing)),
      conserved_(grid_.layout(), gas_variables),
      work_(grid_.layout(), dimensions_ * gas_variables),
      feedback_rates_(grid_.layout(), two_way ? source_variables : 0),
      fields_{settings.gas,       grid_.layout(),    grid_.plane(),
              primitives_.view(), conserved_.view(), work_.view()},
      filter_(domain, grid_, settings) {
  // Walls come last, so that they have the edges, and of two walls the later has them.
  for (const bool solid : {false, true}) {
    for (int side = 0; side <= back_side; ++side) {
      const BoundarySettings& given = settings.boundary(block, side);
      if (given.type != BoundaryType::none && given.is_solid() == solid && grid_.side_points(side).size() > 0)
        boundaries_.emplace_back(domain, grid_, side, given);
    }
  }
  for (const Boundary& later : boundaries_) {
    for (const Boundary& earlier : boundaries_) {
      if (normal_axis(earlier.side()) < normal_axis(later.side()) &&
          earlier.view().type == BoundaryType::wall && later.view().type == BoundaryType::wall)
        edges_.emplace_back(earlier, later);
    }
  }
}

void GasPatch::differentiate_state(bool with_density, Halos halos) {
  const Phase phase("gas: gradients");
  const int first = with_density ? 0 : 1, count = gas_variables - first;
  const auto along = [&](int axis) {
    return Derivative{fields_.primitives.part(first, count), fields_.along(axis).part(first, count)};
  };
  grid_.differentiate({along(0), along(1), fields_.is_2d() ? Derivative{} : along(2)}, halos);
}

void GasPatch::compute_divergence(double feedback_share, Halos halos) {
  if (fields_.gas.over_reynolds > 0) differentiate_state(false, halos);
  {
    const Phase phase("gas: fluxes");
    compute_fluxes(fields_);
    for (const Boundary& boundary : boundaries_) boundary.correct_fluxes(fields_);
  }
  const Phase phase("gas: divergence");
  const FieldsView divergence = fields_.work.part(0, gas_variables);
  grid_.differentiate({Derivative{fields_.along(0), divergence,
                                  fields_.is_2d() ? Store::assign : Store::add_and_overwrite_input},
                       Derivative{fields_.along(1), divergence, Store::add_and_overwrite_input},
                       Derivative{divergence, divergence}},
                      Halos::stale);
  if (forcing_.view().count > 0) add_forcing(fields_, forcing_.view());
  if (feedback_share > 0) add_predicted_feedback(fields_, feedback_rates_.view(), feedback_share);
}

const Boundary* GasPatch::boundary(int side) const {
  const auto found = std::ranges::find(boundaries_, side, &Boundary::side);
  return found == boundaries_.end() ? nullptr : &*found;
}

void GasPatch::set_time(double time) {
  for (Boundary& boundary : boundaries_) boundary.set_time(time);
}

void GasPatch::impose_walls(bool in_stage) const {
  for (const Boundary& boundary : boundaries_) boundary.impose(fields_, in_stage);
  for (const Edge& edge : edges_) edge.impose(fields_, in_stage);
}

void GasPatch::filter(double step) {
  const Phase phase("gas: filter");
  filter_.apply(fields_.conserved, step);
  recover_primitives(fields_);
  impose_walls(false);
}

}  // namespace khamsin
