// A group's particles on the device, as a structure of arrays.
#pragma once

#include "grids/search/locate.hpp"
#include "kernels/math/basis.hpp"
#include "particles/groups/attributes.hpp"
#include "particles/physics/integrator.hpp"

namespace khamsin {

/// What a particle takes from the gas in a step is called its transfer. Its columns hold it per mass.
struct MomentumEnergy {
  Vec3 momentum;
  double energy = 0;
};

struct ParticlesView {
  FieldsView table;
  Columns columns;
  Index size = 0;  ///< slots in use, those of particles that are gone included

  KH_INLINE double& operator()(int column, Index n) const { return table(column, n); }
  KH_INLINE Vec3 vector(int column, Index n) const { return load_vector(table, column, n); }

  /// Negative once the particle is gone from this rank.
  KH_INLINE int block(Index n) const { return static_cast<int>(table(Columns::block, n)); }
  KH_INLINE void remove(Index n) const { table(Columns::block, n) = -1; }
  /// For a particle that has left the gas, but whose transfer has still to be spread at its last location.
  KH_INLINE void depart(Index n) const { table(Columns::block, n) = -2 - table(Columns::block, n); }
  KH_INLINE bool has_departed(Index n) const { return block(n) < -1; }
  KH_INLINE WallContact wall_contact(Index n) const {
    return hold_margin(n) > 0 ? WallContact::held
                              : static_cast<WallContact>(static_cast<int>(table(Columns::wall_contact, n)));
  }
  /// The change of acceleration that would still leave a held particle in place. It is positive only for
  /// those.
  KH_INLINE double hold_margin(Index n) const { return -table(Columns::wall_contact, n); }
  KH_INLINE void hold(Index n, double margin) const { table(Columns::wall_contact, n) = -margin; }
  KH_INLINE void end_hold(Index n) const {
    if (hold_margin(n) > 0) set_wall_contact(n, WallContact::resting);
  }
  KH_INLINE void set_wall_contact(Index n, WallContact to) const {
    table(Columns::wall_contact, n) = static_cast<int>(to);
  }
  KH_INLINE Vec2 coordinates(Index n) const {
    return {table(Columns::coordinates, n), table(Columns::coordinates + 1, n)};
  }
  KH_INLINE Location location(Index n) const {
    return {block(n), in_plane(vector(Columns::position, n)), coordinates(n)};
  }
  KH_INLINE Location last_location(Index n) const {
    Location at = location(n);
    if (has_departed(n)) at.block = -2 - at.block;
    return at;
  }
  KH_INLINE void set_coordinates(Index n, Vec2 to) const {
    table(Columns::coordinates, n) = to.x;
    table(Columns::coordinates + 1, n) = to.y;
  }
  KH_INLINE void set_location(Index n, const Location& at, double z) const {
    table(Columns::block, n) = at.block;
    set_coordinates(n, at.coordinates);
    store_vector(table, Columns::position, n, in_space(at.position, z));
  }

  KH_INLINE void load(int column, Index n, RelaxingValue<Vec3>& to) const {
    to = {vector(column, n), {vector(column + 3, n), table(column + 6, n)}};
  }
  KH_INLINE void load(int column, Index n, RelaxingValue<double>& to) const {
    to = {table(column, n), {table(column + 1, n), table(column + 2, n)}};
  }
  KH_INLINE void store(int column, Index n, const RelaxingValue<Vec3>& from) const {
    store_vector(table, column, n, from.value);
    store_vector(table, column + 3, n, from.tendency.rate);
    table(column + 6, n) = from.tendency.decay;
  }
  KH_INLINE void store(int column, Index n, const RelaxingValue<double>& from) const {
    table(column, n) = from.value;
    table(column + 1, n) = from.tendency.rate;
    table(column + 2, n) = from.tendency.decay;
  }

  KH_INLINE MomentumEnergy transfer(Index n) const {
    return {vector(columns.transfer, n), table(columns.transfer + 3, n)};
  }
  KH_INLINE void set_transfer(Index n, const MomentumEnergy& to) const {
    store_vector(table, columns.transfer, n, to.momentum);
    table(columns.transfer + 3, n) = to.energy;
  }
  KH_INLINE void add_transfer(Index n, const MomentumEnergy& more) const {
    set_transfer(n, {transfer(n).momentum + more.momentum, transfer(n).energy + more.energy});
  }
};

/// What changes in a particle besides its position. Without `HasOptionalModels` the optional parts compile
/// away.
template <bool HasOptionalModels>
struct ParticleMotion {
  RelaxingValue<Vec3> velocity, spin;
  RelaxingValue<double> temperature;

  KH_INLINE static ParticleMotion load(const ParticlesView& particles, Index n) {
    ParticleMotion motion;
    particles.load(Columns::velocity, n, motion.velocity);
    if (HasOptionalModels && particles.columns.spin >= 0)
      particles.load(particles.columns.spin, n, motion.spin);
    if (HasOptionalModels && particles.columns.temperature >= 0)
      particles.load(particles.columns.temperature, n, motion.temperature);
    return motion;
  }

  KH_INLINE void store(const ParticlesView& particles, Index n) const {
    particles.store(Columns::velocity, n, velocity);
    if (HasOptionalModels && particles.columns.spin >= 0) particles.store(particles.columns.spin, n, spin);
    if (HasOptionalModels && particles.columns.temperature >= 0)
      particles.store(particles.columns.temperature, n, temperature);
  }

  /// From that basis to Cartesian components.
  KH_INLINE void turn(Basis basis) {
    if (basis.sine == 0 && basis.cosine == 1) return;
    velocity = {basis.to_cartesian(velocity.value),
                {basis.to_cartesian(velocity.tendency.rate), velocity.tendency.decay}};
    spin = {basis.to_cartesian(spin.value), {basis.to_cartesian(spin.tendency.rate), spin.tendency.decay}};
  }

  /// Returns the displacement. What the group does not solve for is zero, and stays so.
  KH_INLINE Vec3 drift(TimeInterval over) {
    if constexpr (HasOptionalModels) {
      spin.drift(over);
      temperature.drift(over);
    }
    return velocity.drift(over);
  }

  /// Per mass. `heat_capacity` is the particle's.
  KH_INLINE MomentumEnergy transfer_since(const ParticleMotion& before, double diameter,
                                          double heat_capacity) const {
    const Vec3 change = velocity.value - before.velocity.value;
    MomentumEnergy transfer{change, 0.5 * dot(change, velocity.value + before.velocity.value)};
    if constexpr (HasOptionalModels) {
      transfer.energy +=
          diameter * diameter / 20.0 * dot(spin.value - before.spin.value, spin.value + before.spin.value) +
          heat_capacity * (temperature.value - before.temperature.value);
    }
    return transfer;
  }
};

/// Particles on the host, a row each, for output and checkpoints.
struct ParticleRows {
  Columns columns;
  std::vector<double> values;

  Index size() const { return size_of(values) / columns.count; }
  double operator()(int column, Index n) const { return values[n * columns.count + column]; }
  Vec3 vector(int column, Index n) const {
    return {(*this)(column, n), (*this)(column + 1, n), (*this)(column + 2, n)};
  }
  /// One attribute of all rows, as a (rows, width) array.
  std::vector<double> get(const Attribute& attribute) const;
  void set(const Attribute& attribute, const std::vector<double>& of_rows);
};

class ParticleStore {
 public:
  explicit ParticleStore(const Columns& columns) : columns_(columns) {}

  /// A column's length with room for a last whole vector, and off powers of two.
  static Index padded(Index count) { return (count + 519) / 512 * 512 + 24; }

  ParticlesView view() { return {{table_.view().data, capacity_, columns_.count}, columns_, size_}; }
  Index size() const { return size_; }

  /// Storage grows by this factor, so that arrivals seldom make it grow again.
  static constexpr double growth = 1.1;

  /// Makes sure that `count` more particles fit.
  void reserve(Index count);
  /// Adds slots at the end, for the caller to fill, and returns a view of them alone.
  ParticlesView extend(Index count);
  /// Adds particles that lie in device memory a row each, and returns a view of them alone.
  ParticlesView append(DeviceView<const double> rows);
  /// Keeps the particles that `order` lists first, in that order.
  void reorder(DeviceView<const Index> order, DeviceBuffer<double>& scratch);
  /// The particles that are still on this rank.
  ParticleRows download_rows();
  ParticleRows download_rows(const IdSelection& selection);

 private:
  Columns columns_;
  DeviceBuffer<double> table_;
  Index capacity_ = 0, size_ = 0;
};

}  // namespace khamsin
