#include "solver/flow/gas_patch.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/boundary/sound_damping.hpp"
#include "solver/flow/diagnostics/diagnostics.hpp"
#include "solver/flow/fluxes.hpp"
#include "solver/flow/shocks/artificial_diffusivity.hpp"
#include "solver/flow/shocks/kink_damping.hpp"
#include "solver/flow/sources.hpp"

namespace khamsin {
namespace {

Region region_of(const Patch& grid) {
  return {grid.block(), grid.first(), grid.layout().ni, grid.layout().nj, grid.layout().nk};
}

/// In the order of the patch's fields, padding included.
ExtrudedPoints places_in(const Domain& domain, const Patch& grid) {
  ExtrudedPoints places{std::vector(grid.layout().columns(), ExtrudedPoints::skipped),
                        domain.span.all_heights()};
  grid.for_each_column(
      [&](Index node, Index column) { places.columns[column] = domain.formula_column(grid.block(), node); });
  return places;
}

Fields forcing_fields(const Domain& domain, const Patch& grid, const FlowSettings& settings) {
  if (!settings.forcing) return {};
  const Instant start = domain.instant(grid.block(), 0);
  const std::vector<Forcing> forcing =
      places_in(domain, grid).tabulate([&](Vec3 at) { return settings.forcing(start.position_of(at), 0); });
  Fields fields(grid.layout(), source_variables);
  std::vector<double> values(forcing.size());
  for (int variable = 0; variable < source_variables; ++variable) {
    std::ranges::transform(forcing, values.begin(),
                           [=](const Forcing& one) { return variable < 3 ? one.force[variable] : one.heat; });
    upload(fields.view().variable(variable), values);
  }
  return fields;
}

void upload_state(const Layout& layout, FieldsView primitives, const RegionState& state) {
  for (int variable = 0; variable < gas_variables; ++variable)
    upload_field(layout, primitives, variable, state[variable]);
}

Fields initial_primitives(const Domain& domain, const Patch& grid, const InitialState& initial) {
  const RegionState state = evaluate_state(initial, domain, region_of(grid));
  Fields primitives(grid.layout(), gas_variables);
  upload_state(grid.layout(), primitives.view(), state);
  return primitives;
}

}  // namespace

int GasPatch::variables_per_point(int dimensions, const FlowSettings& settings, bool two_way) {
  return (2 + dimensions) * gas_variables + (settings.forcing ? source_variables : 0) +
         (two_way ? source_variables : 0) + (settings.shocks ? artificial_variables : 0);
}

GasPatch::GasPatch(const Domain& domain, int block, const FlowSettings& settings, bool two_way,
                   LineResources& resources)
    : domain_(domain),
      grid_(domain, block, resources),
      dimensions_(domain.dimensions()),
      primitives_(initial_primitives(domain, grid_, settings.initial)),
      forcing_(forcing_fields(domain, grid_, settings)),
      conserved_(grid_.layout(), gas_variables),
      work_(grid_.layout(), dimensions_ * gas_variables),
      feedback_rates_(grid_.layout(), two_way ? source_variables : 0),
      artificial_(grid_.layout(), settings.shocks && !settings.frozen ? artificial_variables : 0),
      fields_{settings.gas,      grid_.layout(), grid_.plane(),     primitives_.view(),
              conserved_.view(), work_.view(),   artificial_.view()},
      filter_(domain, grid_, settings),
      boundaries_(domain, grid_, settings) {
  if (must_be_renewed(settings.forcing_in_time, domain.blocks[block].moves()))
    forcing_in_time_.emplace(settings.forcing_in_time, places_in(domain, grid_), domain.instant(block, 0));
  set_guards(false, {});
}

void GasPatch::set_guards(bool are_wanted, Floors floors) {
  floors_ = floors;
  if (!are_wanted && fields_.artificial.count == 0) return grid_lines_.reset();
  if (!grid_lines_) grid_lines_.emplace(domain_, grid_);
}

void GasPatch::begin(const Substep& substep) {
  set_time(substep.time);
  boundaries_.generate_eddies(substep.time, substep.length);
  capture_shocks(substep.length, substep.count == 1 ? Halos::filled : Halos::stale);
}

void GasPatch::set_time(double time) {
  const Instant now = domain_.instant(grid_.block(), time);
  grid_.place(now);
  boundaries_.set_time(now);
  if (forcing_in_time_) forcing_in_time_->evaluate(now, forcing_.view());
}

void GasPatch::update_roles() {
  grid_.update_roles();
  filter_.update_roles();
  if (grid_lines_) grid_lines_.emplace(domain_, grid_);
}

void GasPatch::reset_state(const InitialState& initial) {
  upload_state(grid_.layout(), fields_.primitives, evaluate_state(initial, domain_, region_of(grid_)));
}

void GasPatch::capture_shocks(double step, Halos halos) {
  if (fields_.artificial.count == 0) return;
  const Phase phase("gas: shocks");
  if (halos == Halos::stale) grid_.fill_halos(fields_.primitives);
  differentiate_state(true);
  set_artificial_diffusivity(grid_, grid_lines_->view(), fields_, step);
}

std::array<SweepFields, 2> GasPatch::plane_derivatives_of_state(int first) const {
  const auto along = [&](int axis) {
    return SweepFields{fields_.primitives.part(first, gas_variables - first),
                       fields_.along(axis).part(first, gas_variables - first)};
  };
  return {along(0), along(1)};
}

void GasPatch::differentiate_state(bool with_density) {
  const Phase phase("gas: gradients");
  grid_.differentiate_in_plane(plane_derivatives_of_state(with_density ? 0 : 1), Halos::filled);
  if (!fields_.is_2d()) differentiate_along_span(grid_, fields_);
}

void GasPatch::compute_divergence(double feedback_share, Halos halos) {
  const Phase phase("gas: divergence");
  const SweepFields along_i{fields_.along(0), fields_.along(0)},
      along_j = fields_.is_2d() ? SweepFields{fields_.along(1), fields_.along(1)}
                                : SweepFields{fields_.along(1), fields_.along(2), Store::add};
  grid_.differentiate_around(plane_derivatives_of_state(fields_.diffuses() ? 1 : gas_variables), halos,
                             [&](PlaneSlab slab) {
                               GasFields in_slab = fields_;
                               in_slab.shift_along_j = slab.shift;
                               compute_fluxes(in_slab, grid_, boundaries_, slab.planes);
                             },
                             {along_i, along_j});
  if (forcing_.view().count > 0) add_forcing(fields_, forcing_.view());
  if (feedback_share > 0) add_predicted_feedback(fields_, feedback_rates_.view(), feedback_share);
}

void GasPatch::constrain_state(bool in_stage) const {
  if (grid_lines_) apply_floors(fields_, floors_);
  if (grid_lines_ && in_stage) boundaries_.prevent_vacuum(fields_);
  boundaries_.impose_walls(fields_, in_stage);
}

void GasPatch::filter(double step, double least_speed) {
  if (grid_lines_) {
    const Phase phase("gas: shocks");
    damp_kinks(grid_, grid_lines_->view(), fields_, step, least_speed);
  }
  const Phase phase("gas: filter");
  if (domain_.blocks[grid_.block()].closure == Closure::stable)
    damp_sound(fields_, boundaries_.sides(), step);
  filter_.apply(fields_, step, least_speed);
  constrain_state(false);
}

}  // namespace khamsin
