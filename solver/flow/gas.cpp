#include "solver/flow/gas.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/stages/runge_kutta.hpp"

namespace khamsin {
namespace {

PatchOfBlock make_patches(const Domain& domain, const FlowSettings& settings,
                          const SmoothingSchedule& smoothing, const BlockArrays& arrays,
                          LineResources& resources) {
  PatchOfBlock patches(domain.blocks.size());
  for (int block = 0; block < count_of(patches); ++block) {
    if (domain.partitions[block].has_patch(resources.exchange.communicator().rank()))
      patches[block] =
          std::make_unique<GasPatch>(domain, block, settings, smoothing.spacings(block), arrays, resources);
  }
  return patches;
}

std::vector<GasFields> fields_of(const PatchOfBlock& patches) {
  std::vector<GasFields> fields;
  for (const auto& patch : patches) fields.push_back(patch ? patch->fields() : GasFields{});
  return fields;
}

}  // namespace

Gas::Gas(DeviceDomain& grids, const FlowSettings& settings, Exchange& exchange)
    : grids_(grids),
      domain_(grids.host()),
      settings_(settings),
      communicator_(exchange.communicator()),
      resources_(exchange),
      arrays_(domain_, communicator_.rank(), gas_arrays(domain_, settings)),
      smoothing_(domain_, settings),
      by_block_(make_patches(domain_, settings, smoothing_, arrays_, resources_)),
      fringes_(grids, fields_of(by_block_), settings.shocks, exchange),
      sponges_(domain_.blocks.size()),
      inflows_(domain_, settings, by_block_, communicator_),
      volume_(domain_.volume()),
      volume_in_grids_(domain_.volume_in_grids()),
      epoch_(domain_.assembly().epoch),
      results_(size_of(domain_.blocks) * integrals) {
  for (int block = 0; block < count_of(domain_.blocks); ++block) {
    if (patch(block) != nullptr) patches_.push_back(patch(block));
    for (int side = 0; side < all_sides; ++side) {
      const double length = settings.boundaries[block][side].sponge();
      if (length > 0)
        sponges_[block].emplace_back(domain_, block, side, length,
                                     patch(block) != nullptr ? &patch(block)->grid() : nullptr, settings.gas);
    }
  }
  complete_state();
  for (GasPatch* own : patches_) {
    own->capture_shocks(0);
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), HUGE_VAL);
  }
}

void Gas::start() {
  if (!settings_.frozen) abrupt_start_.measure(extremes_, settings_);
  prepare_patches();
}

void Gas::renew_guards() {
  if (!settings_.shocks && !abrupt_start_.needs_guards()) return;
  if (!settings_.shocks) abrupt_start_.look_for_jumps(extremes_);
  floors_ = {0.1 / extremes_.largest(VolumeMeasure::inverse_density).value,
             0.25 / extremes_.largest(VolumeMeasure::inverse_temperature).value};
  prepare_patches();
}

void Gas::prepare_patches() {
  for (GasPatch* own : patches_) {
    own->set_guards(abrupt_start_.needs_guards(), floors_);
    own->set_smoothing(smoothing_.lengths(own->grid().block()));
  }
}

void Gas::advance(const Substep& step, const StepSources& sources) {
  if (settings_.frozen) return;
  if (settings_.bulk_velocity) hold_flow_rate(step.length);
  inflows_.carry_eddies(step.time, step.length);
  operating_points_.steer(step.time, step.length);
  radial_equilibrium_.update_outflows();
  if (sources.weight > 0) fringes_.interpolate_sources(sources.of_blocks, step);
  // Launches that were held back could not run beside the messages between ranks.
  const auto take_step = [&] { take_substep(step, sources); };
  communicator_.size() == 1 ? device::run_recurring(take_step) : take_step();
  abrupt_start_.count_step();
  if (abrupt_start_.has_passed()) smoothing_.count_step();
  prepare_patches();
  has_halos_ = false;
  for (GasPatch* own : patches_) {
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), step.length);
  }
}

void Gas::update_for_domain() {
  const Assembly& assembly = domain_.assembly();
  const bool is_new_epoch = epoch_.change_to(assembly.epoch),
             has_moved = domain_.frames.any_moves() && std::exchange(time_, domain_.time()) != domain_.time();
  if (!is_new_epoch && !has_moved) return;
  if (is_new_epoch) fringes_.fill_uncovered();
  for (GasPatch* own : patches_) {
    own->set_time(domain_.time());
    // A frozen gas is fixed in space, not in the block.
    const bool has_other_points = (is_new_epoch && own->grid().roles_version() >= assembly.epoch) ||
                                  (has_moved && domain_.blocks[own->grid().block()].moves());
    if (settings_.frozen && has_other_points) own->reset_state(settings_.initial);
  }
  if (is_new_epoch || settings_.frozen) complete_state();
}

void Gas::update_weights() {
  const Phase phase("grids: motion");
  for (GasPatch* own : patches_) own->update_weights();
}

void Gas::take_substep(const Substep& substep, const StepSources& sources) {
  std::vector<GasPatch*> stepping = patches_;
  std::erase_if(stepping, [&](const GasPatch* own) { return !substep.is_taken_by(own->grid().block()); });

  fringes_.begin(substep);
  for (GasPatch* own : stepping) own->begin(substep);
  for (int stage = 0; stage < stages; ++stage) {
    for (GasPatch* own : stepping) advance_stage(*own, substep, stage, sources);
    fringes_.after_stage(substep, stage);
  }
  for (const Substep& part : substep.parts()) take_substep(part, sources);
  fringes_.before_filter(substep);
  for (GasPatch* own : stepping) filter(*own, substep.length);
  fringes_.after_filter(substep);
}

void Gas::filter(GasPatch& own, double step) {
  if (filter_observer_) filter_observer_(own, -1);
  // The ripples of a fast wave run ahead of it into slow gas, and the short steps of a start damp in full.
  own.filter(step, 0.75 * signal_speed_ * abrupt_start_.rate_margin());
  if (filter_observer_) filter_observer_(own, 1);
}

void Gas::advance_stage(GasPatch& own, const Substep& substep, int stage, const StepSources& sources) {
  const auto [lease, rate] = own.compute_rate();
  const Phase phase("gas: sources and update");
  const int block = own.grid().block();
  if (sources.weight > 0) add_sources(own.fields(), sources.of_blocks[block], sources.weight, rate);
  for (Sponge& sponge : sponges_[block]) sponge.add_damping(own.fields(), rate);
  const UniformForces forces{uniform_force(substep.time_of(stage)), settings_.frame};
  own.boundaries().correct_rate(own.fields(), rate, forces);
  own.smoothing().smooth_rate(rate, forces, substep.time_of(stage), substep.length);
  finish_stage(own.fields(), rate, forces, stage, substep.length);
  own.set_time(substep.time_of(stage + 1));
  own.constrain_state(true);
}

void Gas::complete_state() {
  if (!settings_.frozen) {
    for (const GasPatch* own : patches_) own->constrain_state(false);
    fringes_.interpolate_all();
  }
  has_halos_ = false;
}

FieldSampler Gas::sampler() {
  if (!std::exchange(has_halos_, true)) {
    const Phase phase("gas: halos");
    for (const GasPatch* own : patches_) own->grid().fill_halos(own->fields().primitives);
  }
  return sampled_state_.sampler(arrays_["state"]);
}

void Gas::hold_flow_rate(double step) {
  // The force that would have held the last step's flow rate, and a part of what is short now.
  FlowRateControl& control = flow_rate_;
  constexpr double gain = 0.5;
  if (control.earlier_step > 0)
    control.force += (control.shortfall - control.earlier_shortfall) / control.earlier_step;
  control.force += gain * control.shortfall / step;
  control.earlier_shortfall = control.shortfall;
  control.earlier_step = step;
}

Vec3 Gas::uniform_force(double time) const {
  Vec3 force{settings_.bulk_velocity ? flow_rate_.force : 0};
  for (int axis = 0; axis < 3; ++axis) force[axis] += settings_.uniform_force[axis]({}, time).value;
  return force;
}

BlockLimits Gas::measure(bool with_signal_speeds) {
  if (settings_.bulk_velocity) update_weights();
  const Phase phase("gas: step limit");
  enum Result : Index { rate, speed, total_mass, total_momentum, each };
  for (int n = 0; n < count_of(patches_); ++n) {
    const GasFields& fields = patches_[n]->fields();
    find_step_rate(fields, patches_[n]->spacing_ratios(), patches_[n]->scratch(),
                   results_.view().part(each * n + rate, 1), reduction_scratch_);
    if (with_signal_speeds)
      find_signal_speed(fields, results_.view().part(each * n + speed, 1), reduction_scratch_);
    if (settings_.bulk_velocity)
      integrate_flow_rate(fields, results_.view().part(each * n + total_mass, 2), reduction_scratch_);
  }
  const std::vector<double> results = download(results_.view());
  const int blocks = count_of(by_block_);
  std::vector<double> largest(2 * by_block_.size());
  double shortfall = 0;
  for (int n = 0; n < count_of(patches_); ++n) {
    const double* const own = &results[each * n];
    largest[patches_[n]->grid().block()] = abrupt_start_.rate_margin() * own[rate];
    if (with_signal_speeds) largest[blocks + patches_[n]->grid().block()] = own[speed];
    shortfall += settings_.bulk_velocity.value_or(0) * own[total_mass] - own[total_momentum];
  }
  if (settings_.bulk_velocity) {
    communicator_.sum({&shortfall, 1});
    flow_rate_.shortfall = shortfall / volume_;
  }
  communicator_.max(largest);
  if (with_signal_speeds) signal_speed_ = *std::max_element(largest.begin() + blocks, largest.end());
  return {{largest.begin(), largest.begin() + blocks}, {largest.begin() + blocks, largest.end()}};
}

std::array<double, 2> Gas::measure_convection() {
  std::array<double, 2> largest{};
  for (GasPatch* own : patches_) {
    GasFields fields = own->fields();
    fields.gas = GasProperties::without_sound_or_viscosity();
    find_step_rate(fields, own->spacing_ratios(), own->scratch(), results_.view().part(0, 1),
                   reduction_scratch_);
    find_signal_speed(fields, results_.view().part(1, 1), reduction_scratch_);
    const std::vector<double> found = download(results_.view().part(0, 2));
    largest = {greater(largest[0], found[0]), greater(largest[1], found[1])};
  }
  communicator_.max(largest);
  return largest;
}

void Gas::balance_mass() {
  update_weights();
  double in_sponges = 0, volume = 0;
  for (const GasPatch* own : patches_) {
    for (Sponge& sponge : sponges_[own->grid().block()]) in_sponges += sponge.stored_mass(own->fields());
    volume += own->grid().area() * domain_.span.total_weight();
  }
  if (!domain_.frames.differ()) return mass_budget_.balance(in_sponges, 0);
  // Between moving blocks the quadrature is coarse, as the volume shows. A larger change is a piston's.
  communicator_.sum({&volume, 1});
  mass_budget_.balance(in_sponges, std::min(std::abs(volume / volume_in_grids_ - 1), 3e-3));
}

void Gas::save_or_load(Archive& archive) {
  update_for_domain();
  inflows_.save_or_load(archive);
  operating_points_.save_or_load(archive);
  mass_budget_.save_or_load(archive);
  abrupt_start_.save_or_load(archive);
  has_other_smoothing_ = smoothing_.save_or_load(archive);
  if (archive.has("gas/extremes"))
    archive.numbers("gas/extremes", signal_speed_, floors_.density, floors_.temperature);
  prepare_patches();
  archive.numbers("gas/flow_rate", flow_rate_.shortfall, flow_rate_.earlier_shortfall,
                  flow_rate_.earlier_step, flow_rate_.force);
  arrays_.save_or_load(archive);
  has_halos_ = has_halos_ && !archive.is_loading();
  for (int block = 0; block < count_of(by_block_); ++block) {
    GasPatch* own = patch(block);
    if (own != nullptr && archive.is_loading()) own->set_time(domain_.time());
    for (Sponge& sponge : sponges_[block]) {
      if (own != nullptr && archive.is_loading())
        sponge.update_mean(own->fields(), HUGE_VAL);  // in case it is new
      sponge.save_or_load(archive);
    }
  }
}

}  // namespace khamsin
