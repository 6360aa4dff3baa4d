// All the particles of a run, as one rank holds them.
#pragma once

#include "particles/collisions/collisions.hpp"
#include "particles/coupling/feedback.hpp"
#include "particles/injection/release.hpp"
#include "particles/tracking/redistribute.hpp"

namespace khamsin {

/// What has become of a group's particles, over all ranks.
struct ParticleCounts {
  Index released = 0;  ///< counts each start of a particle that is reinjected
  Index alive = 0, escaped = 0, deposited = 0;
  Index block_changes = 0, global_searches = 0, unlocated = 0;
  Index jammed = 0;                ///< steps in which walls held a particle fast
  Index collisions = 0;            ///< of the group's particles, so a pair within it counts twice
  Index collisions_cut_short = 0;  ///< steps at whose end a particle had collisions still to come
  Index reinjected = 0;
};

class Cloud {
 public:
  /// Particles released at a time. Every rank makes room for a whole batch, most of which is not its own.
  static constexpr Index largest_batch = Index{1} << 15;

  Cloud(DeviceDomain& grids, const ParticleSettings& settings, const GasProperties& gas,
        const RotatingFrame& frame, Exchange& exchange);

  /// Gives moving walls their paths from the domain's time to `end`.
  void begin_step(double end) {
    if (!groups_.empty()) walls_.begin_step(end);
  }
  /// Whether `release` would add anything.
  bool has_due(double time, bool inclusive) const;
  /// Adds the particles that are due before `time`, or at it too. Each starts to move at its own time.
  void release(const Carrier& carrier, double time, bool inclusive);
  /// Moves every particle up to `time`, in the gas as it is then, and hands it to the rank that owns its
  /// cell.
  void push(const Carrier& carrier, double time, double step, Index step_number);
  /// With two-way coupling: fills the feedback fields from the last push, for the particles whose fastest
  /// response time is in the range.
  void feed_back(double shortest_response, double longest_response);
  /// Whether particles that left the gas in the last push are to start again. Collective.
  bool has_lost();
  /// Starts those again at `time`.
  void reinject(const Carrier& carrier, double time, Index step_number);

  const ParticleSettings& settings() const { return settings_; }
  bool needs_gradients() const;
  const FeedbackField& feedback(int block) const { return feedback_->field(block); }
  GroupContext context(int group);
  RecordExchange& record_exchange() { return record_exchange_; }
  /// This rank's particles.
  Index alive() const;
  /// The ranks' values add up to the group's particles in the gas, exactly.
  Index share_of_alive(int group) const;
  ParticleRows rows(int group) { return groups_[group].store.download_rows(); }
  ParticleRows rows(int group, const IdSelection& selection) {
    return groups_[group].store.download_rows(selection);
  }
  /// At each slot of the group, or less the particle's own velocity. It lasts until the next call of any
  /// method.
  FieldsView gas_velocities(const FieldSampler& gas, int group, bool as_slip);

  /// This rank's hits since the last call.
  std::vector<Impact> take_impacts();
  Index impacts_held() const { return size_of(impacts_) + impacts_on_device_; }

  // These are collective.
  ParticleCounts counts(int group);
  /// Whether a particle has been outside the range, since this process started.
  bool has_left(LawRange range, int group) const {
    return communicator_.sum(groups_[group].totals[beyond_range + static_cast<int>(range)]) > 0;
  }
  /// How many particles each release has let go.
  const std::vector<Index>& progress(int group) const { return groups_[group].progress; }
  /// Puts a group back as a checkpoint has it. Any rank may bring any of the rows.
  void restore(int group, const ParticleCounts& counts, const std::vector<Index>& progress,
               const ParticleRows& rows);

 private:
  struct Group {
    ParticleStore store;
    DeviceBuffer<Quantile> sizes;
    std::vector<DeviceBuffer<double>> restitutions;
    std::vector<DeviceBuffer<Instruction>> formulas;
    DeviceBuffer<WallLaw> wall_laws;
    std::vector<std::optional<Inlet>> inlets;  ///< of each release that needs the gas's flux
    std::vector<Index> progress;
    Index next_id = 0, reinjected = 0;
    Index vacant = 0;                           ///< slots of particles that are gone, roughly
    std::array<Index, counter_kinds> totals{};  ///< this rank's
    std::vector<Index> outgoing;
    IndexListBuffer near_wall;
    Reinjection reinjection;
    std::vector<Reinjected> lost;  ///< by all ranks, in the last push

    bool is_sparse() const { return vacant > 1024 + store.size() / 8; }
  };

  ParticleEnvironment environment_with(const Carrier& carrier);
  Group make_group(const GroupSettings& group) const;
  void release_batch(const ParticleEnvironment& environment, int group, int release, const InletView& inlet,
                     Index count);
  InletView measure_inlet(const Carrier& carrier, int group, int release);
  void start_batch(const ParticleEnvironment& environment, int group, const StartingState& state,
                   const ReleaseBatch& batch, Index count);
  /// Returns each group's impulses.
  std::vector<Impulses> collide(const ParticleEnvironment& environment, double time, double step);
  void drift(const ParticleEnvironment& environment, const std::vector<Impulses>& impulses, double time,
             Index step_number);
  /// Adds the device's counters to the groups' and clears them. Returns whether any particle is waiting.
  bool collect_counters();
  void drain_impacts();
  /// Sends the particles that have left this rank's cells to their new ranks, and takes in its arrivals.
  void migrate();
  void sort(int group);

  DeviceDomain& grids_;
  const ParticleSettings& settings_;
  Communicator communicator_;
  GasProperties gas_;
  BodyForces body_;
  DeviceWalls walls_;
  std::vector<Group> groups_;
  DeviceBuffer<Index> counters_;  ///< each group's, then the claimed impact slots: one copy fetches all
  DeviceBuffer<Impact> impact_slots_;
  Index impacts_on_device_ = 0;
  std::vector<Impact> impacts_;
  DeviceBuffer<double> samples_;
  // These hold one batch.
  DeviceBuffer<Seed> seeds_;
  DeviceBuffer<Reinjected> reinjected_;
  RecordExchange record_exchange_;
  CellSorter sorter_;
  std::optional<Feedback> feedback_;
  std::optional<Collisions> collisions_;
  Index pushes_ = 0;
};

}  // namespace khamsin
