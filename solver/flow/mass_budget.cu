#include "kernels/device/reduce.cuh"
#include "solver/flow/diagnostics/diagnostics.hpp"
#include "solver/flow/mass_budget.hpp"

namespace khamsin {
namespace {

enum FlowSum { net_inflow, gross_inflow, crossing_flow, moving_flow, flow_sums };

struct FlowThroughSide {
  GasFields fields;
  BoundaryView side;

  KH_INLINE Sums<flow_sums> operator()(Index n) const {
    const Point at = side.points.point(n);
    const Vec3 flux = side.own_area(fields, at) * fields.primitives(0, at.index) *
                      (load_vector(fields.primitives, 1, at.index) - side.velocity(fields, at));
    const double inflow = -dot(flux, side.normal(fields, at));
    return {{inflow, greater(inflow, 0.0), std::abs(inflow), norm(flux)}};
  }
};

void scale_density(const GasFields& fields, double factor) {
  const FieldsView state = fields.primitives;
  for_each(
      fields.layout.columns() * fields.layout.nk, KH_LAMBDA(Index index) { state(0, index) *= factor; });
}

}  // namespace

void MassBudget::sample_flow(double time) {
  std::array<double, 3> totals{};
  for (const GasPatch* patch : patches_) {
    for (const Boundary& side : patch->boundaries().sides()) {
      const BoundaryView& view = side.view();
      if (view.type == BoundaryType::slip) continue;
      reduce(view.points.size(), Add{}, FlowThroughSide{patch->fields(), view},
             as_sums<flow_sums>(results_.view()), scratch_);
      const std::vector<double> sums = download(results_.view());
      // A wall that slides along a curve passes a little gas, by the truncation error of its normals.
      if (view.is_solid() && sums[crossing_flow] <= 1e-3 * sums[moving_flow] &&
          std::abs(sums[net_inflow]) <= 1e-6 * sums[moving_flow])
        continue;
      totals = {totals[0] + sums[net_inflow], totals[1] + sums[gross_inflow], totals[2] + 1};
    }
  }
  communicator_.sum(totals);
  const Flow earlier = std::exchange(flow_, {totals[0], totals[1]});
  const double half = 0.5 * (time - std::exchange(time_, time));
  has_gas_passed_ = has_gas_passed_ || totals[2] > 0 || earlier.net_inflow != 0;
  if (std::isnan(expected_)) return;
  expected_ += half * (earlier.net_inflow + flow_.net_inflow);
  supplied_ += half * (earlier.inflow + flow_.inflow);
}

double MassBudget::measure_mass() {
  double mass = 0;
  for (const GasPatch* patch : patches_) {
    integrate_flow_rate(patch->fields(), results_.view().part(0, 2), scratch_);
    mass += download(results_.view()).front();
  }
  return mass;
}

void MassBudget::balance(double in_sponges, double quadrature_error) {
  std::array<double, 2> masses{measure_mass(), in_sponges};
  communicator_.sum(masses);
  const double mass = masses[0];
  if (std::isnan(expected_)) {
    supplied_ = supplied_before_ = held_ = mass;
    made_ = made_before_ = 0;
    replacements_ = 0;
  } else {
    made_ += mass + masses[1] - expected_;
  }
  if (supplied_ - supplied_before_ >= mass) {
    recent_error_ = (made_ - made_before_) / (supplied_ - supplied_before_);
    made_before_ = made_;
    supplied_before_ = supplied_;
    ++replacements_;
  }

  // Within this band the error may be the quadrature's own, and a resolved flow is left untouched.
  const double band = 1e-4 + quadrature_error;
  if (std::exchange(has_gas_passed_, false)) held_ = mass;
  const double kept = clamped(mass, (1 - band) * held_, (1 + band) * held_);
  expected_ = kept + masses[1];
  if (kept == mass) return;
  for (const GasPatch* patch : patches_) scale_density(patch->fields(), kept / mass);
}

void MassBudget::save_or_load(Archive& archive) {
  if (!archive.has("gas/mass_budget")) return;
  archive.numbers("gas/mass_budget", flow_.net_inflow, flow_.inflow, time_, has_gas_passed_, expected_, held_,
                  made_, supplied_, made_before_, supplied_before_, recent_error_, replacements_);
}

}  // namespace khamsin
