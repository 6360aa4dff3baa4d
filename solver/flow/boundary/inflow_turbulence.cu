#include "solver/flow/boundary/inflow_turbulence.hpp"

#include <map>
#include <numeric>

#include "kernels/device/reduce.cuh"

namespace khamsin {
namespace {

constexpr double nodes_per_length = 2;

/// `position` and `length` are in lattice spacings. A periodic lattice has `period` nodes; otherwise give 0.
FilterTaps taps_at(double position, double length, int period) {
  FilterTaps taps{static_cast<Index>(std::floor(position)) - FilterTaps::count / 2 + 1, {}};
  std::map<Index, double> of_node;  // a short period folds several taps on to one node
  for (int n = 0; n < FilterTaps::count; ++n) {
    const Index node = taps.first + n;
    taps.weights[n] = std::exp(-pi / 2 * square((static_cast<double>(node) - position) / length));
    of_node[period > 0 ? wrapped(static_cast<int>(node), period) : node] += taps.weights[n];
  }
  double variance = 0;
  for (const auto& entry : of_node) variance += square(entry.second);
  for (double& weight : taps.weights) weight /= std::sqrt(variance);
  return taps;
}

/// Sets `nodes` to the size of the lattice along one direction.
std::vector<FilterTaps> taps_along(const std::vector<double>& positions, double extent, double length,
                                   bool periodic, int& nodes) {
  const int across = greater(static_cast<int>(std::lround(extent / length * nodes_per_length)), 1);
  const double spacing = periodic ? extent / across : length / nodes_per_length;
  nodes = periodic ? across : across + 2 * FilterTaps::count;
  std::vector<FilterTaps> taps;
  taps.reserve(positions.size());
  for (const double position : positions)
    taps.push_back(taps_at(position / spacing, length / spacing, nodes));
  return taps;
}

void filter_in_time(Random random, FilterTaps taps, DeviceView<Vec3> lattice) {
  for_each(
      lattice.size, KH_LAMBDA(Index node) {
        Vec3 sum;
        for (int n = 0; n < FilterTaps::count; ++n) {
          Random draws = random.keyed(taps.first + n).keyed(node);
          // Uniform noise of unit variance; the sum over some hundred taps makes it Gaussian.
          for (int axis = 0; axis < 3; ++axis)
            sum[axis] += taps.weights[n] * std::sqrt(12.0) * (draws.uniform() - 0.5);
        }
        lattice[node] = sum;
      });
}

/// The fraction of the variance that is in the mean over a lattice of this many nodes.
double fraction_in_mean(const FilterTaps& taps, int nodes) {
  return square(std::accumulate(taps.weights, taps.weights + FilterTaps::count, 0.0)) / nodes;
}

struct NormalPart {
  DeviceView<const Vec3> lattice;
  Vec3 normal;
  KH_INLINE Sums<1> operator()(Index n) const { return {{dot(lattice[n], normal)}}; }
};

/// Eddies carry no net flow through the side: that would be sound. The rest makes up for its variance.
void remove_net_flow(DeviceView<Vec3> lattice, Vec3 normal, double gain, DeviceView<double> sum,
                     DeviceBuffer<char>& scratch) {
  reduce(lattice.size, Add{}, NormalPart{lattice, normal}, as_sums<1>(sum), scratch);
  for_each(
      lattice.size, KH_LAMBDA(Index n) {
        const double own = dot(lattice[n], normal);
        lattice[n] += (gain * (own - sum[0] / static_cast<double>(lattice.size)) - own) * normal;
      });
}

KH_INLINE Vec3 filtered(const FilterTaps& taps, const Vec3* nodes, int count, Index stride) {
  Vec3 sum;
  for (int n = 0; n < FilterTaps::count; ++n)
    sum += taps.weights[n] * nodes[wrapped(static_cast<int>(taps.first) + n, count) * stride];
  return sum;
}

/// The mean between two ends, and otherwise that at z = 0.
double speed_along_span(const BoundarySettings& settings, const Span& span, Vec2 position) {
  const auto speed = [&](int k) {
    return norm(settings.values(in_space(position, span.height(k)), 0).velocity);
  };
  if (span.is_periodic()) return speed(0);
  double sum = 0;
  for (int k = 0; k < span.points; ++k) sum += span.weight(k) * speed(k);
  return sum / span.total_weight();
}

/// Over the real area of an end of the span, in all blocks.
double mean_speed_on_end(const Domain& domain, double z, const BoundarySettings& settings) {
  double area = 0, sum = 0;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    for (Index n = 0; n < domain.blocks[block].shape.size(); ++n) {
      if (domain.roles(block)[n] == Role::hole) continue;
      const Vec3 at = in_space(domain.formula_position(block, n), z);
      const double weight = domain.quadrature(block).of_points[n] * domain.metrics[block][n].area *
                            domain.warp.at(at).size_ratio({1, 1, 0});
      area += weight;
      sum += weight * norm(settings.values(at, 0).velocity);
    }
  }
  return sum / area;
}

struct FilterOnEnd {
  DeviceView<const FilterTaps> along_x, along_y;
  const Vec3* lattice;
  int nodes_x, nodes_y;
  double amplitude;
  DeviceView<Vec3> result;

  KH_INLINE void operator()(Index n) const {
    Vec3 sum;
    KH_NO_UNROLL
    for (int tap = 0; tap < FilterTaps::count; ++tap) {
      const Index row = wrapped(static_cast<int>(along_x[n].first) + tap, nodes_x);
      sum += along_x[n].weights[tap] * filtered(along_y[n], lattice + row * nodes_y, nodes_y, 1);
    }
    result[n] = amplitude * sum;
  }
};

}  // namespace

TurbulenceGenerator::TurbulenceGenerator(Index key, Index points, const BoundarySettings& settings)
    : random_(Random(settings.turbulence->seed).keyed(key)),
      wanted_(*settings.turbulence),
      eddies_(points),
      rates_(settings.type == BoundaryType::total_inflow ? points : 0) {}

void TurbulenceGenerator::plan_net_flow(Vec3 normal, double in_mean) {
  normal_ = normal;
  normal_gain_ = 1 / std::sqrt(greater(1 - in_mean, 0.1));
}

TurbulenceGenerator::TurbulenceGenerator(const Domain& domain, int end, const ExtrudedPoints& points,
                                         const BoundarySettings& settings)
    : TurbulenceGenerator(end, points.size(), settings) {
  is_on_end_ = true;
  convection_.speed = mean_speed_on_end(domain, points.heights[0], settings);
  const Box& bounds = domain.composite().bounds;
  const Vec2 period = domain.periodic_box().period;
  double in_mean = 1;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double> places;
    for (const Vec2 column : points.columns)
      places.push_back(column.x == ExtrudedPoints::skipped.x ? 0 : column[axis] - bounds.low[axis]);
    int& nodes = axis == 0 ? lattice_side_ : lattice_span_;
    const auto taps_of = [&](const std::vector<double>& some) {
      return taps_along(some, period[axis] > 0 ? period[axis] : bounds.size()[axis],
                        wanted_.lengths[1 + axis], period[axis] > 0, nodes);
    };
    (axis == 0 ? side_taps_ : span_taps_) = DeviceBuffer(taps_of(places));
    const FilterTaps at_origin = taps_of({0})[0];
    in_mean *= fraction_in_mean(at_origin, nodes);
  }
  const Vec3 face = domain.warp.at(in_space(bounds.middle(), points.heights[0])).face({0, 0, 1});
  if (rates_.size() > 0 && norm(face) > 0) plan_net_flow(unit(face), in_mean);
  lattice_ = DeviceBuffer<Vec3>(Index{lattice_side_} * lattice_span_);
}

TurbulenceGenerator::TurbulenceGenerator(const Block& block, int side, const SidePoints& points,
                                         const Span& span, const BoundarySettings& settings)
    : TurbulenceGenerator(side + all_sides * settings.points.first, points.size(), settings) {
  const int along = 1 - normal_axis(side);
  const int first = settings.points.first, last = lesser(settings.points.end - 1, block.shape.cells(along));
  std::vector<double> distances{0};
  double mean_speed = 0;
  for (int n = first; n < last; ++n) {
    const Vec2 from = block.position(block.shape.on_side(side, n)),
               to = block.position(block.shape.on_side(side, n + 1));
    distances.push_back(distances.back() + norm(to - from));
    mean_speed += norm(to - from) * speed_along_span(settings, span, 0.5 * (from + to));
  }
  convection_.speed = mean_speed / distances.back();

  const std::vector<double> own(distances.begin() + points.first - first,
                                distances.begin() + points.first - first + points.rows);
  side_taps_ = DeviceBuffer(
      taps_along(own, distances.back(), wanted_.lengths.y, block.shape.periodic[along], lattice_side_));
  span_taps_ = DeviceBuffer(taps_along(span.all_heights(), span.length,
                                       span.points > 1 ? wanted_.lengths.z : 4 * span.length,
                                       span.is_periodic(), lattice_span_));
  const Vec2 chord =
      block.position(block.shape.on_side(side, last)) - block.position(block.shape.on_side(side, first));
  if (rates_.size() > 0 && norm(chord) > 0) {
    int nodes = 0;
    const double in_mean = fraction_in_mean(taps_along({0}, distances.back(), wanted_.lengths.y,
                                                       block.shape.periodic[along], nodes)[0],
                                            lattice_side_) *
                           fraction_in_mean(download(span_taps_.view())[0], lattice_span_);
    plan_net_flow(in_space(left_of(unit(chord))), in_mean);
  }
  lattice_ = DeviceBuffer<Vec3>(Index{lattice_side_} * lattice_span_);
  filtered_rows_ = DeviceBuffer<Vec3>(Index{points.rows} * lattice_span_);
}

void TurbulenceGenerator::generate(double start, double step) {
  const DeviceView<Vec3> eddies = eddies_.view(), rates = rates_.view();
  if (rates.size == 0) return generate_at(start + step / 2, eddies);
  generate_at(start, eddies);
  generate_at(start + step, rates);
  for_each(
      rates.size, KH_LAMBDA(Index n) {
        const Vec3 change = rates[n] - eddies[n];
        eddies[n] += 0.5 * change;
        rates[n] = (1.0 / step) * change;
      });
}

void TurbulenceGenerator::generate_at(double time, DeviceView<Vec3> result) {
  const DeviceView<Vec3> lattice = lattice_.view(), rows = filtered_rows_.view();
  const DeviceView<const FilterTaps> side_taps = side_taps_.view(), span_taps = span_taps_.view();
  const int side_nodes = lattice_side_, span_nodes = lattice_span_, nk = static_cast<int>(span_taps.size);
  const double amplitude = wanted_.intensity * convection_.speed;
  const double plane = convection_.distance_at(time) / wanted_.lengths.x * nodes_per_length;
  filter_in_time(random_, taps_at(plane, nodes_per_length, 0), lattice);
  if (normal_gain_ > 0) remove_net_flow(lattice, normal_, normal_gain_, net_flow_.view(), scratch_);
  if (is_on_end_)
    return for_each(result.size, FilterOnEnd{side_taps, span_taps, lattice.data, side_nodes, span_nodes,
                                             amplitude, result});
  for_each_entry(
      side_taps.size, span_nodes, KH_LAMBDA(Index column, int node) {
        rows[column * span_nodes + node] =
            filtered(side_taps[column], &lattice[node], side_nodes, span_nodes);
      });
  for_each_entry(
      side_taps.size, nk, KH_LAMBDA(Index column, int k) {
        Vec3 value = amplitude * filtered(span_taps[k], &rows[column * span_nodes], span_nodes, 1);
        if (nk == 1) value.z = 0;
        result[column * nk + k] = value;
      });
}

}  // namespace khamsin
