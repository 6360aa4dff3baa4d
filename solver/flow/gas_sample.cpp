// The gas's integrals, and its loads on the walls.
#include "solver/flow/gas.hpp"

namespace khamsin {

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

  for (const WallSide& wall : list_walls(domain_.blocks))
    sample.total_loads.push_back(measure_side(wall, sample.walls.emplace_back()));
  for (int side = front_side; side <= back_side && domain_.span.is_bounded(); ++side)
    sample.total_loads.push_back(measure_end(side));
  return sample;
}

TotalLoad Gas::measure_side(WallSide wall, std::vector<WallLoad>& loads) {
  const Block& block = domain_.blocks[wall.block];
  const Pose pose = domain_.pose(wall.block);
  std::vector<SpanMeanLoad> means(block.shape.points[1 - normal_axis(wall.side)]);
  const GasPatch* own = patch(wall.block);
  if (const Boundary* boundary = own != nullptr ? own->boundary(wall.side) : nullptr) {
    std::ranges::copy(measure_wall_loads(own->fields(), boundary->view(), pose, load_scratch_),
                      means.begin() + boundary->view().points.first);
  }
  communicator_.sum(
      {reinterpret_cast<double*>(means.data()), means.size() * sizeof(SpanMeanLoad) / sizeof(double)});

  TotalLoad total;
  for (int n = 0; n < count_of(means); ++n) {
    const Index node = block.shape.index(block.shape.on_side(wall.side, n));
    const Vec2 face =
        (is_high_side(wall.side) ? 1 : -1) * domain_.metrics[wall.block][node].face[normal_axis(wall.side)];
    const WallLoad& load = loads.emplace_back(means[n].load);
    const double weight = domain_.quadrature[wall.block].of_sides[wall.side][n];
    const Vec3 force = weight * (load.pressure * in_space(face) + norm(face) * load.shear);
    total.force += force;
    total.moment += cross(block.nodes[node] - block.motion.pivot, in_plane(force));
    total.power += weight * norm(face) * means[n].power;
  }
  const double length = domain_.span.length;
  return {length * pose.turned(total.force), length * total.moment, length * total.power};
}

TotalLoad Gas::measure_end(int side) {
  constexpr Index each = TotalLoad::numbers;
  for (int n = 0; n < count_of(patches_); ++n) {
    integrate_load_on_end(patches_[n]->fields(), patches_[n]->boundary(side)->view(),
                          results_.view().part(each * n, each), end_scratch_, reduction_scratch_);
  }
  const std::vector<double> results = download(results_.view());
  std::array<double, each> sums{};
  for (Index n = 0; n < each * size_of(patches_); ++n) sums[n % each] += results[n];
  communicator_.sum(sums);
  return {{sums[0], sums[1], sums[2]}, sums[3], sums[4]};
}

}  // namespace khamsin
