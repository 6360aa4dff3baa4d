#include "solver/flow/stages/gas_patch.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/boundary/sound_damping.hpp"
#include "solver/flow/shocks/artificial_diffusivity.hpp"
#include "solver/flow/shocks/kink_damping.hpp"
#include "solver/flow/stages/fluxes.hpp"
#include "solver/flow/stages/sources.hpp"

namespace khamsin {
namespace {

Region region_of(const Patch& grid) {
  return {grid.block(), grid.first(), grid.layout().ni, grid.layout().nj, grid.layout().nk};
}

/// In the order of the patch's fields, padding included.
ExtrudedPoints points_in(const Domain& domain, const Patch& grid) {
  ExtrudedPoints positions{std::vector(grid.layout().columns(), ExtrudedPoints::skipped),
                           domain.span.all_heights()};
  grid.for_each_column([&](Index node, Index column) {
    positions.columns[column] = domain.formula_column(grid.block(), node);
  });
  return positions;
}

void upload_forcing(const Domain& domain, const Patch& grid, const FlowSettings& settings,
                    FieldsView fields) {
  const Instant start = domain.instant(grid.block(), 0);
  const std::vector<Forcing> forcing =
      points_in(domain, grid).tabulate([&](Vec3 at) { return settings.forcing(start.position_of(at), 0); });
  std::vector<double> values(forcing.size());
  for (int variable = 0; variable < source_variables; ++variable) {
    std::ranges::transform(forcing, values.begin(),
                           [=](const Forcing& one) { return variable < 3 ? one.force[variable] : one.heat; });
    upload(fields.variable(variable), values);
  }
}

}  // namespace

ArrayTable gas_arrays(const Domain& domain, const FlowSettings& settings) {
  return {{"state", gas_variables, true},
          {"sum", gas_variables},
          {"scratch", domain.dimensions() * gas_variables},
          {"forcing", settings.forcing ? source_variables : 0},
          {"artificial", settings.shocks && !settings.frozen ? artificial_variables : 0},
          {"turning", domain.warp.exists() ? 2 : 0}};
}

GasPatch::GasPatch(const Domain& domain, int block, const FlowSettings& settings,
                   const EffectiveSpacings& spacings, const BlockArrays& arrays, LineResources& resources)
    : domain_(domain),
      grid_(domain, block, resources),
      fields_{settings.gas,
              grid_.layout(),
              grid_.metrics(),
              arrays["state"][block],
              arrays["sum"][block],
              arrays["artificial"][block],
              arrays["turning"][block]},
      forcing_(arrays["forcing"][block]),
      scratch_(arrays["scratch"][block]),
      is_mixed_(settings.precision == Precision::mixed),
      filter_(domain, grid_, settings),
      boundaries_(domain, grid_, settings),
      spacings_(spacings),
      ratios_(grid_.layout()),
      smoothing_(domain, grid_, settings, spacings, fields_, boundaries_) {
  ratios_.set(grid_, spacings, {});
  reset_state(settings.initial);
  if (settings.forcing) upload_forcing(domain, grid_, settings, forcing_);
  if (must_be_renewed(settings.forcing_in_time, domain.blocks[block].moves()))
    forcing_in_time_.emplace(settings.forcing_in_time, points_in(domain, grid_), domain.instant(block, 0));
  set_guards(false, {});
}

void GasPatch::set_guards(bool are_wanted, Floors floors) {
  has_guards_ = are_wanted || fields_.captures_shocks();
  floors_ = floors;
  if (!has_guards_) grid_lines_.reset();
}

void GasPatch::set_smoothing(SmoothingLengths lengths) {
  if (lengths == smoothing_.lengths()) return;
  smoothing_.set_lengths(lengths);
  ratios_.set(grid_, spacings_, lengths);
}

const GridLinesView& GasPatch::grid_lines() {
  if (roles_of_lines_.change_to(grid_.roles_version()) || !grid_lines_) grid_lines_.emplace(domain_, grid_);
  return grid_lines_->view();
}

void GasPatch::begin(const Substep& substep) {
  set_time(substep.time);
  boundaries_.generate_eddies(substep.time, substep.length);
  capture_shocks(substep.length);
}

void GasPatch::set_time(double time) {
  const Instant now = domain_.instant(grid_.block(), time);
  grid_.place(now);
  boundaries_.set_time(now);
  if (forcing_in_time_) forcing_in_time_->evaluate(now, forcing_);
}

void GasPatch::reset_state(const InitialState& initial) {
  const RegionState state = evaluate_state(initial, domain_, region_of(grid_));
  for (int variable = 0; variable < gas_variables; ++variable)
    upload_field(fields_.layout, fields_.primitives, variable, state[variable]);
}

void GasPatch::capture_shocks(double step) {
  if (!fields_.captures_shocks()) return;
  const Phase phase("gas: shocks");
  grid_.fill_halos(fields_.primitives);
  set_artificial_diffusivity(grid_, grid_lines(), fields_, ratios_.view(), differentiate(true), step);
}

std::array<SweepFields, 2> GasPatch::sweeps_of_state(int first, const StageFields& to) const {
  const auto along = [&](int axis) {
    return SweepFields{fields_.primitives.part(first, gas_variables - first),
                       to.along(axis).part(first, gas_variables - first)};
  };
  return {along(0), along(1)};
}

Lease<Derivatives> GasPatch::differentiate(bool with_density) {
  const Phase phase("gas: gradients");
  Lease<Derivatives> derivatives = scratch_.lease<Derivatives>(fields_.dimensions() * gas_variables);
  grid_.differentiate_in_plane(sweeps_of_state(with_density ? 0 : 1, {(*derivatives).arrays}));
  if (!fields_.is_2d()) differentiate_along_span(grid_, fields_, *derivatives);
  return derivatives;
}

LeasedRate GasPatch::compute_rate() {
  const Phase phase("gas: divergence");
  LeasedRate leased = rate_of_fluxes(fields_);
  if (forcing_.count > 0) add_forcing(fields_, forcing_, leased.rate);
  return leased;
}

LeasedRate GasPatch::rate_of_fluxes(const GasFields& gas) {
  Lease<FieldsView> lease = scratch_.lease(fields_.dimensions() * gas_variables);
  const StageFields in_plane{is_mixed_ ? AnyFields::single_in(*lease) : *lease};
  const Rate rate{in_plane.arrays};
  grid_.differentiate_around(
      sweeps_of_state(gas.diffuses() ? 1 : gas_variables, in_plane),
      [&](PlaneSlab slab) {
        compute_fluxes(gas, {in_plane.arrays, slab.shift}, grid_, boundaries_, slab.planes);
      },
      {SweepFields{in_plane.along(0), rate.first_term()},
       SweepFields{in_plane.along(1), rate.second_term(), fields_.is_2d() ? Store::assign : Store::add}});
  return {std::move(lease), rate};
}

void GasPatch::constrain_state(bool in_stage) const {
  if (has_guards_) apply_floors(fields_, floors_);
  if (has_guards_ && in_stage) boundaries_.prevent_vacuum(fields_);
  boundaries_.impose_walls(fields_, in_stage);
}

void GasPatch::filter(double step, double least_speed) {
  smoothing_.begin_change();
  if (has_guards_) {
    const Phase phase("gas: shocks");
    damp_kinks(grid_, grid_lines(), fields_, scratch_, step, least_speed);
  }
  const Phase phase("gas: filter");
  if (domain_.blocks[grid_.block()].closure == Closure::stable)
    damp_sound(fields_, boundaries_.sides(), step, fields_.captures_shocks());
  filter_.apply(fields_, scratch_, step, least_speed);
  constrain_state(false);
  smoothing_.smooth_change();
}

}  // namespace khamsin
