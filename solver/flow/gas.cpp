#include "solver/flow/gas.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/runge_kutta.hpp"
#include "solver/flow/sources.hpp"

namespace khamsin {
namespace {

PatchOfBlock make_patches(const Domain& domain, const FlowSettings& settings, bool two_way,
                          LineResources& resources) {
  PatchOfBlock patches(domain.blocks.size());
  for (int block = 0; block < count_of(patches); ++block) {
    if (domain.partitions[block].has_patch(resources.exchange.communicator().rank()))
      patches[block] = std::make_unique<GasPatch>(domain, block, settings, two_way, resources);
  }
  return patches;
}

std::vector<GasFields> fields_of(const PatchOfBlock& patches) {
  std::vector<GasFields> fields;
  for (const auto& patch : patches) fields.push_back(patch ? patch->fields() : GasFields{});
  return fields;
}

}  // namespace

Gas::Gas(const Domain& domain, const FlowSettings& settings, bool two_way, Exchange& exchange)
    : domain_(domain),
      settings_(settings),
      communicator_(exchange.communicator()),
      resources_{exchange},
      by_block_(make_patches(domain, settings, two_way, resources_)),
      fringes_(domain, fields_of(by_block_), settings.shocks, exchange),
      sponges_(domain.blocks.size()),
      inflows_(domain, settings, by_block_, communicator_),
      volume_(domain.volume()),
      two_way_(two_way),
      results_(size_of(domain.blocks) * integrals) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    if (patch(block) != nullptr) patches_.push_back(patch(block));
    for (int side = 0; side < 4; ++side) {
      const double length = settings.boundaries[block][side].sponge;
      if (length > 0)
        sponges_[block].emplace_back(domain, block, side, length,
                                     patch(block) != nullptr ? &patch(block)->grid() : nullptr, settings.gas);
    }
  }
  complete_state();
  for (GasPatch* own : patches_) {
    own->capture_shocks(0, Halos::filled);
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), HUGE_VAL);
  }
}

void Gas::start() {
  if (!settings_.frozen) abrupt_start_.measure(extremes_, settings_);
  set_guards();
}

void Gas::renew_guards() {
  if (!settings_.shocks && !abrupt_start_.needs_guards()) return;
  if (!settings_.shocks) abrupt_start_.look_for_jumps(extremes_);
  floors_ = {0.1 / extremes_.largest(VolumeMeasure::inverse_density).value,
             0.25 / extremes_.largest(VolumeMeasure::inverse_temperature).value};
  set_guards();
}

void Gas::set_guards() {
  for (GasPatch* own : patches_) own->set_guards(abrupt_start_.needs_guards(), floors_);
}

void Gas::advance(const Substep& step, double feedback_share) {
  if (settings_.frozen) return;
  if (settings_.bulk_velocity) hold_flow_rate(step.length);
  inflows_.carry_eddies(step.time, step.length);
  if (feedback_share > 0) {
    std::vector<FieldsView> rates(by_block_.size());
    for (GasPatch* own : patches_) rates[own->grid().block()] = own->feedback_rates();
    fringes_.share_sources(rates, step);
  }
  take_substep(step, feedback_share);
  abrupt_start_.count_step();
  set_guards();
  const Phase phase("gas: halos");
  for (GasPatch* own : patches_) {
    own->grid().fill_halos(own->fields().primitives);
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), step.length);
  }
}

void Gas::follow(const GridChange& change) {
  if (domain_.frames.differ()) fringes_.renew(change.uncovered);
  for (GasPatch* own : patches_) {
    if (!change.has_new_roles[own->grid().block()]) continue;
    own->update_roles();
    if (settings_.frozen) own->reset_state(settings_.initial);
  }
  if (change.begins_epoch) complete_state();
}

void Gas::follow_blocks() {
  for (GasPatch* own : patches_) {
    own->set_time(domain_.time);
    // A frozen gas is fixed in space, not in the block.
    if (settings_.frozen && domain_.blocks[own->grid().block()].moves()) own->reset_state(settings_.initial);
  }
  if (settings_.frozen) complete_state();
}

void Gas::restore_grids() {
  fringes_.renew({});
  for (GasPatch* own : patches_) own->update_roles();
}

void Gas::take_substep(const Substep& substep, double feedback_share) {
  std::vector<GasPatch*> stepping = patches_;
  std::erase_if(stepping, [&](const GasPatch* own) { return !substep.is_taken_by(own->grid().block()); });

  fringes_.begin(substep);
  for (GasPatch* own : stepping) own->begin(substep);
  for (int stage = 0; stage < stages; ++stage) {
    for (GasPatch* own : stepping) advance_stage(*own, substep, stage, feedback_share);
    fringes_.after_stage(substep, stage);
  }
  for (const Substep& part : substep.parts()) take_substep(part, feedback_share);
  fringes_.before_filter(substep);
  // The ripples of a fast wave run ahead of it into slow gas, and the short steps of a start damp in full.
  const double least_speed = 0.75 * signal_speed_ * abrupt_start_.rate_margin();
  for (GasPatch* own : stepping) own->filter(substep.length, least_speed);
  fringes_.after_filter(substep);
}

void Gas::advance_stage(GasPatch& own, const Substep& substep, int stage, double feedback_share) {
  // Within the longest step a stage fills the halos itself, with other work to hide the wait.
  own.compute_divergence(feedback_share, stage == 0 && substep.count == 1 ? Halos::filled : Halos::stale);
  const Phase phase("gas: sources and update");
  for (Sponge& sponge : sponges_[own.grid().block()]) sponge.add_damping(own.fields());
  const UniformForces forces{uniform_force(substep.time_of(stage)), settings_.frame};
  own.boundaries().correct_rates(own.fields(), forces);
  finish_stage(own.fields(), forces, stage, substep.length);
  own.set_time(substep.time_of(stage + 1));
  own.constrain_state(true);
}

void Gas::complete_state() {
  if (!settings_.frozen) {
    for (const GasPatch* own : patches_) own->constrain_state(false);
    fringes_.interpolate_all();
  }
  for (const GasPatch* own : patches_) own->grid().fill_halos(own->fields().primitives);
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

void Gas::take_feedback(Cloud& cloud, double step, const FeedbackPrediction& prediction) {
  cloud.feed_back(prediction.shortest_response, HUGE_VAL);
  for (GasPatch* own : patches_) {
    const Phase phase("particles: feedback");
    correct_feedback(own->fields(), cloud.feedback(own->grid().block()), own->feedback_rates(),
                     prediction.share, step, own->feedback_force());
  }
  if (prediction.shortest_response > 0) {
    cloud.feed_back(0, prediction.shortest_response);
    for (GasPatch* own : patches_) {
      const Phase phase("particles: feedback");
      add_unpredicted_feedback(own->fields(), cloud.feedback(own->grid().block()), step,
                               own->feedback_force());
    }
  }
  complete_state();
}

BlockLimits Gas::measure(bool with_signal_speeds) {
  const Phase phase("gas: step limit");
  enum Result : Index { rate, speed, total_mass, total_momentum, each };
  for (int n = 0; n < count_of(patches_); ++n) {
    const GasFields& fields = patches_[n]->fields();
    find_step_rate(fields, results_.view().part(each * n + rate, 1), reduction_scratch_);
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

void Gas::balance_mass() {
  double in_sponges = 0;
  for (const GasPatch* own : patches_) {
    for (Sponge& sponge : sponges_[own->grid().block()]) in_sponges += sponge.stored_mass(own->fields());
  }
  // Between moving blocks the quadrature is coarse, as the volume shows. A larger change is a piston's.
  mass_budget_.balance(
      in_sponges, domain_.frames.differ() ? std::min(std::abs(domain_.volume() / volume_ - 1), 3e-3) : 0);
}

std::vector<CarrierPatch> Gas::carrier_patches() const {
  std::vector<CarrierPatch> carriers(by_block_.size());
  for (const GasPatch* own : patches_) {
    carriers[own->grid().block()] = {own->grid().layout(), own->grid().first(), own->fields().primitives,
                                     own->fields().work.part(0, CarrierPatch::gradient_count)};
  }
  return carriers;
}

void Gas::prepare_carrier_gradients() {
  for (GasPatch* own : patches_) {
    own->differentiate_state(true);
    derive_carrier_gradients(own->fields());
    own->grid().fill_halos(own->fields().work.part(0, CarrierPatch::gradient_count));
  }
}

Slab Gas::slab(int block, Index depth) const {
  const GasPatch* own = patch(block);
  return Slab::of_patch(domain_.blocks[block].shape, own != nullptr ? own->grid().first() : Node{},
                        own != nullptr ? own->grid().layout() : Layout{}, depth);
}

void Gas::save_or_load(Archive& archive, double time) {
  inflows_.save_or_load(archive);
  mass_budget_.save_or_load(archive);
  abrupt_start_.save_or_load(archive);
  if (archive.has("gas/extremes"))
    archive.numbers("gas/extremes", signal_speed_, floors_.density, floors_.temperature);
  set_guards();
  archive.numbers("gas/flow_rate", flow_rate_.shortfall, flow_rate_.earlier_shortfall,
                  flow_rate_.earlier_step, flow_rate_.force);
  for (int block = 0; block < count_of(by_block_); ++block) {
    GasPatch* own = patch(block);
    const std::string name = "gas/" + domain_.blocks[block].name;
    const Slab where = slab(block, domain_.span.points);
    const Layout layout = own != nullptr ? own->grid().layout() : Layout{};
    const FieldsView state = own != nullptr ? own->fields().primitives : FieldsView{};
    archive.fields(name + "/state", where, layout, state, gas_variables);
    if (two_way_)
      archive.fields(name + "/feedback", where, layout, own != nullptr ? own->feedback_rates() : FieldsView{},
                     source_variables);
    if (own != nullptr && archive.is_loading()) {
      own->grid().fill_halos(state);
      own->set_time(time);
    }
    for (Sponge& sponge : sponges_[block]) {
      if (own != nullptr && archive.is_loading())
        sponge.update_mean(own->fields(), HUGE_VAL);  // in case it is new
      sponge.save_or_load(archive);
    }
  }
}

}  // namespace khamsin
