#include "solver/flow/boundary/edge.hpp"

#include "kernels/device/launch.cuh"
#include "kernels/schemes/closures.hpp"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

struct ImposeEdge {
  GasFields fields;
  BoundaryView earlier, later;
  Index first, step;
  bool is_sum;

  KH_INLINE Primitive state(Index index) const {
    return is_sum ? to_primitive(fields.gas, load_conserved(fields.conserved, index))
                  : load_primitive(fields.primitives, index);
  }
  KH_INLINE void set(Index index, const Primitive& value) const {
    if (is_sum) return store(fields.conserved, index, to_conserved(fields.gas, value));
    store(fields.primitives, index, value);
  }

  KH_INLINE void stop_flow_through_walls(Point at, Primitive& edge) const {
    const Vec3 normals[2] = {earlier.normal(fields, at), later.normal(fields, at)};
    const auto own_speed = [&](const BoundaryView& wall, Vec3 normal) {
      return dot(wall.values[wall.number_of(at)].velocity + wall.velocity(fields, at), normal);
    };
    const Vec3 velocity = velocity_on_edge(edge.velocity, normals,
                                           {own_speed(earlier, normals[0]), own_speed(later, normals[1])});
    const BoundaryView& last = later.type == BoundaryType::wall ? later : earlier;
    edge = on_no_slip_wall(fields.gas, edge, {velocity, last.values[last.number_of(at)].temperature},
                           !last.is_isothermal());
  }

  KH_INLINE void take_pressure_of_neighbour(Point at, Primitive& edge) const {
    const Point diagonal = later.inside(fields.layout, earlier.inside(fields.layout, at, 1), 1);
    // Along an open side, since the pressure changes least across a boundary layer.
    const Primitive neighbour = state(at.index + (earlier.is_solid() ? earlier.inward(fields.layout) : 0) +
                                      (later.is_solid() ? later.inward(fields.layout) : 0));
    if (!earlier.is_isothermal() && !later.is_isothermal()) edge.temperature = neighbour.temperature;
    const double density = neighbour.density * neighbour.temperature / edge.temperature;
    Primitive inner = state(diagonal.index);
    inner.density += (edge.density - density) * square(boundary_weight(0) / boundary_weight(1)) *
                     fields.metrics.at(at).cell_volume() / fields.metrics.at(diagonal).cell_volume();
    edge.density = density;
    set(diagonal.index, inner);
  }

  KH_INLINE void operator()(Index number) const {
    const Point at = earlier.points.point(first + number * step);
    if (fields.metrics.at(at).solved() == 0) return;
    Primitive edge = state(at.index);
    if (earlier.is_solid() && later.is_solid()) stop_flow_through_walls(at, edge);
    const bool has_slip = earlier.type == BoundaryType::slip || later.type == BoundaryType::slip;
    if (!has_slip || earlier.does_work || later.does_work) take_pressure_of_neighbour(at, edge);
    set(at.index, edge);
  }
};

}  // namespace

Edge::Edge(const Boundary& earlier, const Boundary& later) : earlier_(earlier.view()), later_(later.view()) {
  const SidePoints& points = earlier.view().points;
  const bool is_high = is_high_side(later.side()), is_on_end = is_end(later.side());
  first_ = !is_high ? 0 : is_on_end ? points.width - 1 : points.size() - points.width;
  step_ = is_on_end ? points.width : 1;
  points_ = is_on_end ? points.rows : points.width;
}

void Edge::impose(const GasFields& fields, bool in_stage) const {
  for_each(points_, ImposeEdge{fields, earlier_, later_, first_, step_, false});
  if (in_stage) for_each(points_, ImposeEdge{fields, earlier_, later_, first_, step_, true});
}

}  // namespace khamsin
