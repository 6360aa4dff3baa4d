#include "solver/flow/gas.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/runge_kutta.hpp"
#include "solver/flow/sources.hpp"

namespace khamsin {

Gas::Gas(const Domain& domain, const FlowSettings& settings, bool two_way, Exchange& exchange)
    : domain_(domain),
      settings_(settings),
      communicator_(exchange.communicator()),
      resources_{exchange},
      fringes_(domain, exchange),
      by_block_(domain.blocks.size()),
      states_(domain.blocks.size()),
      sponges_(domain.blocks.size()),
      forces_{settings.uniform_force, settings.frame},
      volume_(domain.volume()),
      two_way_(two_way),
      results_(size_of(domain.blocks) * integrals) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    if (domain.partitions[block].has_patch(communicator_.rank())) {
      by_block_[block] = std::make_unique<GasPatch>(domain, block, settings, two_way, resources_);
      patches_.push_back(patch(block));
      states_[block] = patch(block)->fields().primitives;
    }
    for (int side = 0; side < 4; ++side) {
      const double length = settings.boundaries[block][side].sponge;
      if (length > 0)
        sponges_[block].emplace_back(domain, block, side, length,
                                     patch(block) != nullptr ? &patch(block)->grid() : nullptr, settings.gas);
    }
  }
  complete_state(false);
  for (GasPatch* own : patches_) {
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), HUGE_VAL);
  }
}

void Gas::advance(double time, double step, double feedback_share) {
  if (settings_.frozen) return;
  if (settings_.bulk_velocity) hold_flow_rate(step);
  for (GasPatch* own : patches_) {
    for (Boundary& boundary : own->boundaries()) boundary.set_time(time + step / 2);
  }
  for (int stage = 0; stage < stages; ++stage) advance_stage(stage, step, feedback_share);
  for (GasPatch* own : patches_) {
    convert_fringes_to_conserved(own->fields(), fringes_.fringes(own->grid().block()));
    own->filter();
  }
  complete_state(false);
  for (GasPatch* own : patches_) {
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.update_mean(own->fields(), step);
  }
}

void Gas::advance_stage(int stage, double step, double feedback_share) {
  for (GasPatch* own : patches_) {
    own->compute_divergence(feedback_share, stage == 0 ? Halos::filled : Halos::stale);
    const Phase phase("gas: sources and update");
    for (Sponge& sponge : sponges_[own->grid().block()]) sponge.add_damping(own->fields());
    for (const Boundary& boundary : own->boundaries()) boundary.correct_rates(own->fields(), forces_);
    finish_stage(own->fields(), forces_, stage, step);
  }
  complete_state(true);
}

void Gas::complete_state(bool in_stage) {
  const Phase phase("gas: walls, fringes and halos");
  if (!settings_.frozen) {
    for (const GasPatch* own : patches_) own->impose_walls(in_stage);
    fringes_.interpolate(states_);
  }
  if (in_stage) return;  // the next stage fills the halos, with other work to hide the wait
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
  forces_.force.x = settings_.uniform_force.x + control.force;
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
  complete_state(false);
}

double Gas::measure() {
  const Phase phase("gas: step limit");
  constexpr Index each = 3;
  for (int n = 0; n < count_of(patches_); ++n) {
    find_step_rate(patches_[n]->fields(), results_.view().part(each * n, 1), reduction_scratch_);
    if (settings_.bulk_velocity)
      integrate_flow_rate(patches_[n]->fields(), results_.view().part(each * n + 1, 2), reduction_scratch_);
  }
  const std::vector<double> results = download(results_.view());
  double rate = 0, shortfall = 0;
  for (int n = 0; n < count_of(patches_); ++n) {
    rate = greater(rate, results[each * n]);
    shortfall += settings_.bulk_velocity.value_or(0) * results[each * n + 1] - results[each * n + 2];
  }
  if (settings_.bulk_velocity) {
    communicator_.sum({&shortfall, 1});
    flow_rate_.shortfall = shortfall / volume_;
  }
  return rate;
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

GasSample Gas::sample() {
  for (int n = 0; n < count_of(patches_); ++n) {
    patches_[n]->differentiate_state();
    integrate(patches_[n]->fields(), results_.view().part(Index{n} * integrals, integrals),
              reduction_scratch_);
  }
  GasSample sample;
  const std::vector<double> results = download(results_.view());
  for (Index n = 0; n < size_of(patches_) * integrals; ++n) sample.totals[n % integrals] += results[n];
  communicator_.sum(sample.totals);

  for (const WallSide& wall : list_walls(domain_.blocks)) {
    std::vector<WallLoad>& loads =
        sample.walls.emplace_back(domain_.blocks[wall.block].shape.points[1 - normal_axis(wall.side)]);
    if (GasPatch* own = patch(wall.block)) {
      for (const Boundary& boundary : own->boundaries()) {
        if (boundary.side() != wall.side) continue;
        const std::vector<WallLoad> part = measure_wall_loads(own->fields(), boundary.view(), load_scratch_);
        std::copy(part.begin(), part.end(), loads.begin() + boundary.view().points.first);
      }
    }
    communicator_.sum(as_numbers(loads));
  }
  return sample;
}

Slab Gas::slab(int block, Index depth) const {
  const GasPatch* own = patch(block);
  return Slab::of_patch(domain_.blocks[block].shape, own != nullptr ? own->grid().first() : Node{},
                        own != nullptr ? own->grid().layout() : Layout{}, depth);
}

void Gas::save_or_load(Archive& archive) {
  archive.numbers("gas/flow_rate", flow_rate_.shortfall, flow_rate_.earlier_shortfall,
                  flow_rate_.earlier_step, flow_rate_.force);
  for (int block = 0; block < count_of(by_block_); ++block) {
    GasPatch* own = patch(block);
    const std::string name = "gas/" + domain_.blocks[block].name;
    const Slab where = slab(block, domain_.span.points);
    const Layout layout = own != nullptr ? own->grid().layout() : Layout{};
    archive.fields(name + "/state", where, layout, states_[block], gas_variables);
    if (two_way_)
      archive.fields(name + "/feedback", where, layout, own != nullptr ? own->feedback_rates() : FieldsView{},
                     source_variables);
    if (own != nullptr && archive.is_loading()) own->grid().fill_halos(states_[block]);
    for (Sponge& sponge : sponges_[block]) {
      if (own != nullptr && archive.is_loading())
        sponge.update_mean(own->fields(), HUGE_VAL);  // in case it is new
      sponge.save_or_load(archive);
    }
  }
}

}  // namespace khamsin
