// One particle's path through a step, from wall to wall. Where blocks move, each substep is taken in the
// frame of the walls that the particle is about to meet.

#include "particles/advance/drift.hpp"
#include "particles/advance/frame_choice.cuh"
#include "particles/walls/end_contact.hpp"
#include "particles/walls/resting_friction.hpp"
#include "particles/walls/soft_press.hpp"

namespace khamsin {
namespace {

/// A substep along a wall.
struct Slide {
  Vec3 clear_path;  ///< straight, and not through this wall
  Vec3 descent;     ///< from its end, on to a convex wall or as far as the particle falls
  Vec2 normal;      ///< at the end
  bool stays = true;
};

template <int N, bool HasOptionalModels>
class NearWallDrift {
 public:
  KH_HOST_DEVICE NearWallDrift(const ParticleEnvironment& environment, const GroupContext& group,
                               const ImpactLog& log, Index slot, double until)
      : environment_(environment),
        group_(group),
        log_(log),
        slot_(slot),
        until_(until),
        at_(group.particles.location(slot)),
        position_(at_.position),
        z_(group.particles(Columns::position + 2, slot)),
        diameter_(group.particles(Columns::diameter, slot)),
        time_left_(until - group.particles(Columns::clock, slot)),
        motion_(ParticleMotion<HasOptionalModels>::load(group.particles, slot)) {}

  KH_INLINE void run() {
    // Any number of hits may fit into a step. But hits that take next to no time would never get to its end.
    constexpr int hits_between_checks = 256, most_soft_substeps = 100000;
    constexpr double least_progress = 1e-5;
    double left_at_check = time_left_;
    for (int substeps = 0, soft_substeps = 0; time_left_ > 0 && at_.block >= 0 && !waiting_;) {
      if (take_substep(enter_frame())) {
        is_resting_ = ++soft_substeps >= most_soft_substeps;
      } else if (++substeps % hits_between_checks == 0) {
        if (time_left_ > (1 - least_progress) * left_at_check && at_.block >= 0 && !waiting_) {
          atomic_add(group_.counters[jammed], 1);
          lies_on_end_ = environment_.walls.ends.exist();
          stay_in_corner(time_left_);
        }
        left_at_check = time_left_;
      }
      leave_frame();
    }
    finish();
  }

 private:
  KH_INLINE bool is_in_frame() const { return HasOptionalModels && frame_.set != nullptr; }
  KH_INLINE double now() const { return until_ - time_left_; }
  KH_INLINE Pose pose() const { return is_in_frame() ? call_pose(frame_, now()) : Pose{}; }

  /// Makes the position and the motion relative, if blocks move. Returns the longest substep.
  KH_INLINE double enter_frame() {
    if constexpr (HasOptionalModels) {
      if (!environment_.walls.moves()) return time_left_;
      const FrameChoice choice =
          call_choose_frame(environment_, {position_, motion_}, at_.block, radius(), now(), time_left_);
      frame_ = {choice.frame.set, choice.frame.shift, group_.model.spin};
      const ParticleState own = frame_.to_own(pose(), {position_, motion_});
      apparent_ = frame_.apparent_acceleration(now(), own);
      position_ = own.position;
      motion_ = own.motion;
      motion_.velocity.tendency.rate += apparent_;
      return choice.duration;
    }
    return time_left_;
  }

  KH_INLINE void leave_frame() {
    if (!is_in_frame()) return;
    motion_ = absolute_motion();
    position_ = pose().to_absolute(position_);
    frame_ = {};
  }

  KH_INLINE ParticleMotion<HasOptionalModels> absolute_motion() const {
    if constexpr (HasOptionalModels) {
      ParticleState own{position_, motion_};
      own.motion.velocity.tendency.rate -= apparent_;
      if (is_in_frame()) return frame_.to_absolute(pose(), own).motion;
    }
    return motion_;
  }

  /// Up to the next hit, or one of the many short steps of a soft contact. Returns whether it was the latter.
  KH_INLINE bool take_substep(double longest) {
    const bool may_press = HasOptionalModels && group_.has_soft_walls && !is_resting_;
    SoftPress on_end = may_press ? press_on_end() : SoftPress{};
    const bool may_hit_end = environment_.walls.ends.exist() && !on_end.exists();
    lies_on_end_ = false;
    if (may_hit_end && meet_end()) return false;
    SoftPress on_side = may_press ? press_on_side() : SoftPress{};

    double duration = lesser(longest, lesser(on_side.longest_substep, on_end.longest_substep));
    if (may_hit_end && !lies_on_end_) {
      // It stops just short, or else a soft end would press on it without having been hit.
      duration =
          time_to_end(environment_.walls.ends, velocity_along_span(), {duration, environment_.exponential},
                      z_, radius() + 0.5 * standoff(), 0.1 * standoff());
    }
    if (on_side.exists()) motion_.velocity.jump(on_side.first_push(motion_.velocity.value, duration));
    if (on_end.exists()) motion_.velocity.jump(on_end.first_push(motion_.velocity.value, duration));
    const double start_z = z_;
    if (on_side.exists()) {
      ParticleMotion<HasOptionalModels> after = motion_;
      const Vec3 displacement = drift_motion(after, duration);
      advance(displacement, duration);
      motion_.velocity.jump(on_side.second_push(motion_.velocity.value, displacement, duration));
    } else {
      duration = advance_to_next_side(duration);
    }
    if (on_end.exists())
      motion_.velocity.jump(on_end.second_push(motion_.velocity.value, {0, 0, z_ - start_z}, duration));
    return on_side.exists() || on_end.exists();
  }

  KH_INLINE void finish() const {
    const ParticlesView& particles = group_.particles;
    const bool departs = at_.block < 0 && particles.columns.transfer >= 0;
    particles.set_location(slot_, departs ? last_ : Location{at_.block, position_, at_.coordinates},
                           environment_.locator.span.wrap(z_));
    if (departs) particles.depart(slot_);
    particles(Columns::clock, slot_) = until_ - time_left_;
    motion_.store(particles, slot_);
    if (waiting_) {
      atomic_add(group_.counters[waiting], 1);
    } else {
      count_if_leaving(environment_.locator, at_, group_.counters);
    }
  }

  KH_INLINE double radius() const { return 0.5 * diameter_; }
  KH_INLINE double past_middle() const { return now() - environment_.walls.middle_of_step; }
  KH_INLINE Contact hit_along(Vec3 displacement) const {
    const WallFreeRegion& free_region = environment_.walls.free_region_at(environment_.locator, at_);
    if (!is_in_frame() && lesser(free_region.depth_at(position_),
                                 free_region.depth_at(position_ + in_plane(displacement))) > radius())
      return {};
    return call_first_hit(environment_, frame_.set, position_, in_plane(displacement), radius());
  }
  KH_INLINE Contact wall_within(double reach, Vec2 centre) const {
    return call_nearest_wall(environment_, frame_.set, centre, radius(), reach);
  }
  KH_INLINE const WallLaw& law_of(const Contact& contact) const {
    return group_.wall_laws[environment_.walls.segments[contact.segment].wall];
  }

  /// A soft wall counts as hard for the rest of a step in which the particle has lain on it for many contact
  /// times.
  KH_INLINE bool is_hard(const WallLaw& law) const {
    return law.model != WallModel::stick && (law.model != WallModel::soft || is_resting_);
  }
  KH_INLINE Vec3 drift_motion(ParticleMotion<HasOptionalModels>& motion, double duration) const {
    if constexpr (HasOptionalModels) {
      if (is_in_frame()) {
        const RelativeFlight flight = call_drift_in_frame(frame_, {position_, motion}, apparent_, now(),
                                                          {duration, environment_.exponential});
        motion = flight.motion;
        return flight.displacement;
      }
    }
    return motion.drift({duration, environment_.exponential});
  }

  /// The motion drifts freely, but a wall may have bent the `displacement`.
  KH_INLINE void advance(Vec3 displacement, double duration) {
    const ParticleMotion<HasOptionalModels> before = absolute_motion();
    const Vec3 start = in_space(pose().to_absolute(position_), z_);
    drift_motion(motion_, duration);
    time_left_ -= duration;
    z_ += lies_on_end_ ? 0.0 : displacement.z;
    position_ += in_plane(displacement);
    relocate();
    if (group_.particles.columns.transfer >= 0) add_transfer(before, start, duration);
    if (lies_on_end_) motion_.velocity.jump({0, 0, -motion_.velocity.value.z});
  }

  /// The blocks are placed for the end of the step, so the particle is looked for where its frame will take
  /// it.
  KH_INLINE void relocate() {
    last_ = at_;
    const Vec2 sought = is_in_frame() ? call_pose(frame_, until_).to_absolute(position_) : position_;
    at_ = call_relocate<N>(environment_, {at_.block, sought, at_.coordinates}, group_.counters);
    if (at_.block < 0) return;
    if (is_in_frame()) {
      frame_.shift += environment_.walls.periodicity.nearest_shift(at_.position - sought);
    } else {
      position_ = at_.position;
    }
  }

  KH_INLINE void add_transfer(const ParticleMotion<HasOptionalModels>& before, Vec3 start,
                              double duration) const {
    ParticleMotion<HasOptionalModels> after = before;
    const Vec3 path = after.drift({duration, environment_.exponential});
    const double fraction =
        at_.block >= 0 ? 1.0 : call_fraction_before_escape<N>(environment_, in_plane(start), in_plane(path));
    group_.particles.add_transfer(
        slot_, fraction * transfer_in_drift(environment_.body, group_, group_.heat_capacity(environment_.gas),
                                            slot_, before, after, {start, path, duration}));
  }

  /// Walls hold it in the plane, and it moves along the span alone.
  KH_INLINE void stay_in_corner(double duration) {
    ParticleMotion<HasOptionalModels> after = motion_;
    advance({0, 0, drift_motion(after, duration).z}, duration);
    motion_.velocity.jump(-1.0 * in_space(in_plane(motion_.velocity.value)));
  }

  /// Moves straight on for this time, or until a wall of the plane comes. Returns the time taken.
  KH_INLINE double advance_to_next_side(double duration) {
    ParticleMotion<HasOptionalModels> after = motion_;
    Vec3 displacement = drift_motion(after, duration);
    if (!(norm(displacement) < 1e100)) {
      atomic_add(group_.counters[not_finite], 1);
      time_left_ = 0;
      return 0;
    }
    for (int halvings = 0; halvings < 40 && norm(in_plane(displacement)) > environment_.walls.longest_path;
         ++halvings) {
      after = motion_;
      displacement = drift_motion(after, duration *= 0.5);
    }
    FrictionEffect on_end, on_side;
    if (lies_on_end_) on_end = friction_on_end(duration);
    displacement += on_end.displacement;
    Contact hit = hit_along(displacement);
    // After a bounce the particle may start slightly inside a concave wall, where no hit would be seen.
    Contact support = hit.exists() || hits_ > 0 || is_resting_ ? support_at_start(duration) : Contact{};
    if (support.exists() && !hit.exists() &&
        dot(in_plane(displacement), support.normal) > 1e-3 * norm(displacement))
      support = {};
    Slide slide;
    if (support.exists()) {
      on_side = friction_on_side(support, displacement, duration);
      slide = along_wall(displacement + on_side.displacement, support.normal);
      hit = hit_along(slide.clear_path);
      displacement = hit.exists() ? slide.clear_path : slide.clear_path + slide.descent;
      if (hit.exists() && hit.fraction < 1e-3 && is_too_slow_to_leave(hit, duration)) {
        stay_in_corner(duration);
        return duration;
      }
    }
    const double with_friction = duration;
    if (hit.exists() && !support.exists()) refine_hit_time(hit, displacement, duration);
    Impact* record = nullptr;
    if (hit.exists()) {
      record = claim_record();
      if (waiting_) return 0;
      duration *= hit.fraction;
      displacement = hit.fraction * displacement;
    }
    const Vec2 position = position_ + in_plane(displacement);
    const Vec3 start_velocity = motion_.velocity.value;
    advance(displacement, duration);
    if (HasOptionalModels && duration > 0) {
      motion_.velocity.jump(duration / with_friction * (on_end.velocity + on_side.velocity));
      motion_.spin.jump(duration / with_friction * (on_end.spin + on_side.spin));
    }
    if (support.exists() &&
        (slide.stays || hit.exists())) {  // the wall takes the normal velocity, and turns the rest
      const Vec2 velocity = in_plane(motion_.velocity.value),
                 normal = hit.exists() ? unit(support.normal + hit.fraction * (slide.normal - support.normal))
                                       : slide.normal;
      const double speed = cross(support.normal, in_plane(start_velocity)) +
                           cross(unit(support.normal + normal), velocity - in_plane(start_velocity));
      motion_.velocity.jump(in_space(speed * left_of(normal) - velocity));
    }
    if (hit.exists()) hit_side(hit, position, *record);
    return duration;
  }

  KH_INLINE FrictionEffect friction_on(const Support& wall, double duration) const {
    if constexpr (HasOptionalModels)
      return resting_friction(motion_, group_.model.spin, diameter_, wall,
                              {duration, environment_.exponential});
    return {};
  }

  KH_INLINE FrictionEffect friction_on_side(const Contact& support, Vec3 displacement,
                                            double duration) const {
    if (!HasOptionalModels || law_of(support).friction <= 0) return {};
    const Vec2 last_normal = along_wall(displacement, support.normal).normal;
    return friction_on(
        {in_space(support.normal), in_space(last_normal), velocity_of(support), law_of(support).friction},
        duration);
  }

  KH_INLINE FrictionEffect friction_on_end(double duration) const {
    if (!HasOptionalModels) return {};
    const EndContact end = EndContact::nearest(environment_.walls.ends, z_, radius());
    const Vec3 normal{0, 0, end.inward};
    const double friction = group_.wall_laws[end.wall].friction;
    return friction > 0 ? friction_on({normal, normal, velocity_of(end), friction}, duration)
                        : FrictionEffect{};
  }

  KH_INLINE Vec3 velocity_of(const Contact& side) const {
    const WallSegment& segment = environment_.walls.segments[side.segment];
    const Pose frame = pose();
    return frame.turned_back(environment_.walls.velocities[segment.wall].on_side(
        segment.number, side.s, environment_.locator.span, z_, in_space(frame.turned(side.normal)),
        past_middle()));
  }
  KH_INLINE Vec3 velocity_of(const EndContact& end) const {
    const Pose frame = pose();
    const Vec3 absolute = environment_.walls.velocities[end.wall].on_end(
        environment_.locator.composite.components[at_.block], at_.coordinates, past_middle());
    return frame.turned_back(absolute - in_space(frame.velocity_at(frame.to_absolute(position_))));
  }

  /// If the log is full, the particle waits.
  KH_INLINE Impact* claim_record() {
    const Index number = atomic_add(log_.claimed[0], 1);
    waiting_ = number >= log_.slots.size;
    return waiting_ ? nullptr : &log_.slots[number];
  }

  KH_INLINE RelaxingValue<double> velocity_along_span() const {
    RelaxingValue<double> along;
    along.value = motion_.velocity.value.z;
    along.tendency.rate = motion_.velocity.tendency.rate.z;
    along.tendency.decay = motion_.velocity.tendency.decay;
    return along;
  }

  /// A particle that touches an end hits it now, which is returned, or lies on it, or is leaving.
  KH_INLINE bool meet_end() {
    const EndContact end = EndContact::nearest(environment_.walls.ends, z_, radius());
    if (end.gap > standoff()) return false;
    const WallLaw& law = group_.wall_laws[end.wall];
    const bool would_stay = stays_on_end(end, velocity_along_span(), {time_left_, environment_.exponential});
    lies_on_end_ = would_stay && is_hard(law) && !law.holds_slow_particles();
    if (lies_on_end_ || end.inward * motion_.velocity.value.z >= 0) return false;

    Impact* const record = claim_record();
    if (waiting_) return true;
    z_ -= end.inward * greater(end.gap, 0.0);
    const ComponentGrid& grid = environment_.locator.composite.components[at_.block];
    record->along = static_cast<double>(grid.cell_index(at_.coordinates));
    apply_wall_law(end.wall, position_, {0, 0, end.inward}, velocity_of(end), *record);
    has_touched_end_ = !is_hard(law);
    return true;
  }

  /// A chord meets the wall at another time than the curved path, which would bleed energy at every bounce.
  /// This shortens the substep to end just past where the path itself meets the wall's tangent.
  KH_INLINE void refine_hit_time(Contact& hit, Vec3& displacement, double& duration) const {
    const Vec3 normal = in_space(hit.normal);
    double time = hit.fraction * duration;
    for (int iteration = 0; iteration < 3; ++iteration) {
      ParticleMotion<HasOptionalModels> then = motion_;
      const double height = dot(drift_motion(then, time) - hit.fraction * displacement, normal),
                   approach = -dot(then.velocity.value, normal);
      time = approach > 0 ? clamped(time + height / approach, 0.0, duration) : duration;
    }
    time = lesser(1.001 * time, duration);
    ParticleMotion<HasOptionalModels> then = motion_;
    const Vec3 shorter = drift_motion(then, time);
    const Contact better = time > 0 ? hit_along(shorter) : Contact{};
    if (!better.exists()) return;
    hit = better;
    displacement = shorter;
    duration = time;
  }

  /// The hard wall on which the particle lies, too slow to leave it within the substep. Sliding on it is no
  /// hit.
  KH_INLINE Contact support_at_start(double duration) const {
    const Contact nearest = wall_within(radius() + 100 * standoff(), position_);
    return nearest.exists() && is_too_slow_to_leave(nearest, duration) ? nearest : Contact{};
  }

  KH_INLINE bool is_too_slow_to_leave(const Contact& contact, double duration) const {
    const WallLaw& law = law_of(contact);
    if (!is_hard(law) || law.holds_slow_particles()) return false;
    const WallSegment& wall = environment_.walls.segments[contact.segment];
    const Vec2 velocity = in_plane(motion_.velocity.value), tangent = wall.tangent(contact.s);
    const double speed = norm(velocity),
                 concavity = greater(dot(wall.second_derivative(contact.s), contact.normal), 0.0) /
                             dot(tangent, tangent);
    const double by_force =
        greater(-dot(in_plane(motion_.velocity.tendency.rate), contact.normal) * duration, 0.0);
    return std::abs(dot(velocity, contact.normal)) <=
           by_force + lesser(concavity * speed * duration, 0.05) * speed;
  }

  /// A sliding particle keeps this far off the wall, so that round-off does not put it inside.
  KH_INLINE double standoff() const { return 1e-8 * radius() + 1e-13 * environment_.walls.longest_path; }

  KH_INLINE Slide along_wall(Vec3 free_displacement, Vec2 normal) const {
    const double fall = -dot(in_plane(free_displacement), normal);
    const Vec3 tangent = free_displacement + fall * in_space(normal);
    const Contact end = wall_within(radius() + 200 * standoff() + 0.5 * norm(in_plane(tangent)),
                                    position_ + in_plane(tangent));
    if (!end.exists() || dot(end.normal, normal) < 0.7) return {tangent, {}, normal};
    const double height = end.gap - standoff();
    // The tangent runs into a concave wall, so lift its end back out.
    if (height <= 0) return {tangent - height * in_space(end.normal), {}, end.normal};
    return {tangent, -clamped(fall, 0.0, height) * in_space(end.normal), end.normal,
            fall >= height || height < 100 * standoff()};
  }

  KH_INLINE void hit_side(const Contact& hit, Vec2 position, Impact& record) {
    const WallSegment& segment = environment_.walls.segments[hit.segment];

    record.along = segment.number + clamped(hit.s, 0.0, 1.0);
    apply_wall_law(segment.wall, position, in_space(hit.normal), velocity_of(hit), record);
    has_touched_side_ = !is_hard(law_of(hit));
    ++hits_;
  }

  /// Completes the record, of which `along` is given.
  KH_INLINE void apply_wall_law(int wall, Vec2 position, Vec3 normal, Vec3 wall_velocity, Impact& record) {
    const WallLaw& law = group_.wall_laws[wall];
    const Rebound rebound = rebound_on(
        law, {diameter_, group_.model.density, motion_.velocity.value - wall_velocity, motion_.spin.value},
        normal);
    const bool sticks = at_.block >= 0 && rebound.sticks;
    const Pose frame = pose();
    const Vec3 carried = in_space(frame.velocity_at(frame.to_absolute(position)));
    record = {static_cast<Index>(group_.particles(Columns::id, slot_)),
              now(),
              in_space(frame.to_absolute(position), environment_.locator.span.wrap(z_)),
              frame.turned(motion_.velocity.value) + carried,
              frame.turned(normal),
              frame.turned(wall_velocity) + carried,
              diameter_,
              record.along,
              group_.number,
              wall,
              sticks};
    if (sticks) {
      last_ = at_;
      at_.block = -1;
      atomic_add(group_.counters[deposited], 1);
    } else {
      motion_.velocity.jump(rebound.impulse);
      if (HasOptionalModels && group_.model.spin) motion_.spin.jump(rebound.change_of_spin);
    }
  }

  KH_INLINE Rebound rebound_on(const WallLaw& law, const Grain& grain, Vec3 normal) const {
    const double normal_speed = -dot(grain.velocity, normal);
    if (law.model == WallModel::stick || (law.holds_slow_particles() && normal_speed < law.stick_below))
      return {.sticks = true};
    if (!is_hard(law) || normal_speed <= 0) return {.sticks = law.holds_slow_particles()};
    if constexpr (HasOptionalModels) {
      const ParticlesView& particles = group_.particles;
      Random random = group_.random.keyed(for_walls).keyed(static_cast<Index>(particles(Columns::id, slot_)));
      if (law.is_random())
        random = random.keyed(static_cast<Index>(particles(particles.columns.hits, slot_)++));
      return call_rebound_on_wall(law, grain, normal, random);
    }
    return {rebound_with(tabulated_restitution(law, grain.velocity, normal), grain, normal).impulse};
  }

  KH_INLINE SoftPress press_on(const WallLaw& law, Vec3 normal, double gap, bool has_just_touched) const {
    if (law.model != WallModel::soft || (gap >= 0 && !has_just_touched)) return {};
    // The damping grows as the fourth root of the overlap, and would magnify its round-off at first touch.
    const double overlap = has_just_touched && gap > -1e-6 * radius() ? 0.0 : -gap;
    return {law, diameter_, group_.model.mass(diameter_), normal, overlap, motion_.velocity};
  }

  KH_INLINE SoftPress press_on_side() {
    const Contact contact = wall_within(1.01 * radius(), position_);
    const bool has_just_touched = has_touched_side_;
    has_touched_side_ = false;
    if (!contact.exists()) return {};
    return press_on(law_of(contact), in_space(contact.normal), contact.gap, has_just_touched);
  }

  KH_INLINE SoftPress press_on_end() {
    if (!environment_.walls.ends.exist()) return {};
    const EndContact end = EndContact::nearest(environment_.walls.ends, z_, radius());
    const bool has_just_touched = has_touched_end_;
    has_touched_end_ = false;
    return press_on(group_.wall_laws[end.wall], {0, 0, end.inward}, end.gap, has_just_touched);
  }

  const ParticleEnvironment& environment_;
  const GroupContext& group_;
  const ImpactLog& log_;
  Index slot_;
  double until_;
  Location at_, last_;  ///< the latter is where it was last in the gas
  Vec2 position_;       ///< relative within a frame, as the motion is
  double z_, diameter_, time_left_;
  ParticleMotion<HasOptionalModels> motion_;
  WallFrame frame_;
  Vec3 apparent_;  ///< the part of the velocity's rate that the frame adds
  int hits_ = 0;   ///< on sides
  bool waiting_ = false, is_resting_ = false, lies_on_end_ = false;
  bool has_touched_side_ = false, has_touched_end_ = false;  ///< a soft one, in the last substep
};

template <int N, bool HasOptionalModels>
struct DriftAmongWalls {
  ParticleEnvironment environment;
  GroupContext group;
  ImpactLog log;
  double time;

  KH_INLINE void operator()(Index n) const {
    if (group.particles(Columns::clock, n) >= time || group.particles.block(n) < 0) return;
    NearWallDrift<N, HasOptionalModels>(environment, group, log, n, time).run();
  }
};

}  // namespace

void drift_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                       const ImpactLog& log, double time, const IndexList& near_wall) {
  with_stencil(environment.stencil, [&]<int N>() {
    if (group.has_optional_models() || environment.walls.moves()) {
      for_each_listed(near_wall, DriftAmongWalls<N, true>{environment, group, log, time});
    } else {
      for_each_listed(near_wall, DriftAmongWalls<N, false>{environment, group, log, time});
    }
  });
}

}  // namespace khamsin
