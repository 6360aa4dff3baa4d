// Overset interpolation does not conserve, and at a boundary the filter does not. This compares the gas's
// mass with what has passed through the boundaries. In a closed domain it takes back what has been made or
// lost.
#pragma once

#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

/// Every method is collective.
class MassBudget {
 public:
  MassBudget(const std::vector<GasPatch*>& patches, const Communicator& communicator)
      : patches_(patches), communicator_(communicator) {}

  /// Integrates the flow through the boundaries up to this time.
  void sample_flow(double time);
  /// After `sample_flow`, with the present quadrature. `in_sponges` is this rank's `Sponge::stored_mass`. A
  /// closed domain's mass may stray by the relative `quadrature_error` more than usual.
  void balance(double in_sponges, double quadrature_error);

  /// The mass that the scheme has made, over that which was there at first or has entered. A loss is
  /// negative.
  double error() const { return supplied_ > 0 ? made_ / supplied_ : 0; }
  /// The same ratio for the last period in which as much gas entered as the domain holds.
  double recent_error() const { return std::isnan(recent_error_) ? error() : recent_error_; }
  /// Whether gas enters, and `recent_error` still covers the start, in which shocks seek their positions.
  bool is_starting() const { return flow_.inflow > 0 && replacements_ < 2; }
  /// For a resumed run whose boundaries have changed. It begins again at the next balance.
  void forget() { expected_ = recent_error_ = NAN; }
  void save_or_load(Archive& archive);

 private:
  /// Mass flow rates through the boundaries.
  struct Flow {
    double net_inflow = 0, inflow = 0;
  };

  double measure_mass();

  const std::vector<GasPatch*>& patches_;
  const Communicator& communicator_;
  Flow flow_;
  double time_ = NAN;            ///< of `flow_`
  bool has_gas_passed_ = false;  ///< since the last balance
  double expected_ = NAN;        ///< the mass, if the scheme had made none since the last balance
  double held_ = NAN;            ///< the mass since gas last passed a boundary
  double made_ = 0, supplied_ = 0;
  /// When the gas had last been replaced.
  double made_before_ = 0, supplied_before_ = 0, recent_error_ = NAN;
  Index replacements_ = 0;
  DeviceBuffer<double> results_{4};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
