// The gas's integrals, and its loads on the walls.
#include "solver/flow/gas.hpp"

namespace khamsin {

BlockDerivatives Gas::differentiate() {
  BlockDerivatives derivatives;
  for (GasPatch* own : patches_) derivatives.emplace(own->grid().block(), own->differentiate());
  return derivatives;
}

GasTotals Gas::totals() {
  update_weights();
  const BlockDerivatives derivatives = differentiate();
  for (int n = 0; n < count_of(patches_); ++n) {
    integrate(patches_[n]->fields(), *derivatives.at(patches_[n]->grid().block()),
              results_.view().part(Index{n} * integrals, integrals), reduction_scratch_);
  }
  GasTotals totals;
  const std::vector<double> results = download(results_.view());
  for (Index n = 0; n < size_of(patches_) * integrals; ++n) totals.of_volume[n % integrals] += results[n];
  communicator_.sum(totals.of_volume);
  totals.of_walls = total_loads(derivatives);
  return totals;
}

std::vector<TotalLoad> Gas::total_loads(const BlockDerivatives& derivatives) {
  update_weights();
  std::vector<TotalLoad> loads;
  for (const WallSide wall : list_walls(domain_.blocks)) loads.push_back(load_on_side(wall, derivatives));
  for (const int side : list_end_walls(domain_.blocks)) loads.push_back(load_on_end(side, derivatives));
  return loads;
}

std::vector<std::vector<WallLoad>> Gas::wall_loads(const BlockDerivatives& derivatives) {
  std::vector<std::vector<WallLoad>> walls;
  for (const WallSide wall : list_walls(domain_.blocks)) {
    std::vector<WallLoad>& loads = walls.emplace_back();
    for (const SpanMeanLoad& mean : mean_loads(wall, derivatives)) loads.push_back(mean.load);
  }
  return walls;
}

std::vector<SpanMeanLoad> Gas::mean_loads(WallSide wall, const BlockDerivatives& derivatives) {
  std::vector<SpanMeanLoad> means(domain_.blocks[wall.block].shape.points[1 - normal_axis(wall.side)]);
  const GasPatch* own = patch(wall.block);
  for (const Boundary* boundary :
       own != nullptr ? own->boundaries().on(wall.side) : std::vector<const Boundary*>()) {
    std::ranges::copy(measure_wall_loads(own->fields(), *derivatives.at(wall.block), boundary->view(),
                                         domain_.pose(wall.block), load_scratch_),
                      means.begin() + boundary->view().points.first);
  }
  communicator_.sum(
      {reinterpret_cast<double*>(means.data()), means.size() * sizeof(SpanMeanLoad) / sizeof(double)});
  return means;
}

TotalLoad Gas::load_on_side(WallSide wall, const BlockDerivatives& derivatives) {
  const Block& block = domain_.blocks[wall.block];
  const std::vector<SpanMeanLoad> means = mean_loads(wall, derivatives);
  std::vector<double> weights =
      domain_.quadrature_on(communicator_.rank()).of_blocks[wall.block].of_sides[wall.side];
  for (int n = 0; n < count_of(weights); ++n) {
    if (domain_.partitions[wall.block].rank_of(block.shape.on_side(wall.side, n)) != communicator_.rank())
      weights[n] = 0;
  }
  communicator_.sum(weights);
  TotalLoad total;
  for (int n = 0; n < count_of(means); ++n)
    total.add(domain_.span.length * weights[n] * block.share_of_wall(wall.side, n), means[n].total);
  return total;
}

TotalLoad Gas::load_on_end(int side, const BlockDerivatives& derivatives) {
  constexpr Index each = TotalLoad::numbers;
  for (int n = 0; n < count_of(patches_); ++n) {
    integrate_load_on_end(patches_[n]->fields(), *derivatives.at(patches_[n]->grid().block()),
                          patches_[n]->boundaries().on(side).front()->view(),
                          results_.view().part(each * n, each), end_scratch_, reduction_scratch_);
  }
  const std::vector<double> results = download(results_.view());
  std::array<double, each> sums{};
  for (Index n = 0; n < each * size_of(patches_); ++n) sums[n % each] += results[n];
  communicator_.sum(sums);
  return {{sums[0], sums[1], sums[2]}, sums[3], sums[4]};
}

}  // namespace khamsin
