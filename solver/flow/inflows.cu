#include <algorithm>

#include "kernels/device/reduce.cuh"
#include "solver/flow/inflows.hpp"

namespace khamsin {
namespace {

struct InflowIntegrands {
  GasFields fields;
  BoundaryView side;

  KH_INLINE Sums<4> operator()(Index n) const {
    const Point at = side.points.point(n);
    const Primitive state = fields.state(at);
    const double area = fields.metrics.at(at).solved() * side.area(fields, at);
    constexpr double least_speed = 1e-9;  // so that a gas at rest has a mean too
    const double flow =
        area * state.density * greater(-dot(state.velocity, side.normal(fields, at)), least_speed);
    const double total_pressure =
        side.type == BoundaryType::total_inflow ? side.values[n].pressure : fields.gas.total_pressure(state);
    return {{area, area * norm(state.velocity), flow, flow * total_pressure}};
  }
};

}  // namespace

Inflows::Inflows(const Domain& domain, const FlowSettings& settings, const PatchOfBlock& patches,
                 const Communicator& communicator)
    : patches_(patches), communicator_(communicator) {
  settings.for_each_boundary([&](int block, int side, const BoundarySettings& given) {
    if (!given.is_inlet()) return;
    const Block& grid = domain.blocks[block];
    const std::string part = given.points.first > 0 ? "_" + std::to_string(given.points.first) : "";
    const std::string name = "gas/" + domain.blocks[is_end(side) ? 0 : block].name + "/eddy_distance_" +
                             grid.side_names[side] + part;
    const auto found =
        std::find_if(sides_.begin(), sides_.end(), [&](const Side& one) { return one.name == name; });
    (found != sides_.end() ? *found
                           : sides_.emplace_back(Side{{}, name, given.has_eddies_of_unknown_speed()}))
        .of_blocks.emplace_back(block, &given);
  });
}

std::array<double, Inflows::totals> Inflows::integrate(const Side& side) {
  std::array<double, totals> sums{};
  for (const auto& [block, settings] : side.of_blocks) {
    GasPatch* const own = patches_[block].get();
    const Boundary* const boundary = boundary_of(own, *settings);
    if (boundary == nullptr) continue;
    reduce(boundary->view().points.size(), Add{}, InflowIntegrands{own->fields(), boundary->view()},
           as_sums<totals>(results_.view()), scratch_);
    const std::vector<double> of_block = download(results_.view());
    for (int n = 0; n < totals; ++n) sums[n] += of_block[n];
  }
  communicator_.sum(sums);
  return sums;
}

double Inflows::total_pressure() {
  double flow = 0, weighted = 0;
  for (const Side& side : sides_) {
    const std::array<double, totals> sums = integrate(side);
    flow += sums[mass_flow];
    weighted += sums[flow_times_total_pressure];
  }
  return flow > 0 ? weighted / flow : 0;
}

void Inflows::carry_eddies(double time, double step) {
  for (Side& side : sides_) {
    if (!side.carries_eddies) continue;
    const std::array<double, totals> sums = integrate(side);
    const Convection convection{time, side.distance,
                                sums[area] > 0 ? sums[area_times_speed] / sums[area] : 0};
    for (const auto& [block, settings] : side.of_blocks) {
      if (Boundary* boundary = boundary_of(patches_[block].get(), *settings))
        boundary->set_convection(convection);
    }
    side.distance = convection.distance_at(time + step);
  }
}

void Inflows::save_or_load(Archive& archive) {
  for (Side& side : sides_) {
    if (side.carries_eddies && archive.has(side.name)) archive.numbers(side.name, side.distance);
  }
}

}  // namespace khamsin
