#include "solver/flow/stages/fringes.hpp"

#include <algorithm>

#include "kernels/device/launch.cuh"
#include "kernels/device/phase.hpp"
#include "solver/flow/equations/runge_kutta_scheme.hpp"
#include "solver/flow/stages/sources.hpp"

namespace khamsin {
namespace {

constexpr int instants_on_path = 3;

/// A link's fringe points in their block's fields, and in the record of their donors' step.
struct RecordedFringe {
  DeviceView<const Index> points;
  Index nk;
  FieldsView record;

  static RecordedFringe of(const FringeExchange& exchange, int link, Index nk, DeviceBuffer<double>& buffer) {
    const int variables =
        (exchange.links()[link].moves ? instants_on_path : 1) * stage_states * gas_variables;
    const Index size = exchange.fringes(link).size * variables * nk;
    if (buffer.size() == 0) buffer = DeviceBuffer<double>(size);
    return {exchange.fringes(link), nk, {buffer.workspace(size).data, nk, variables}};
  }
  KH_INLINE Index in_block(Index point, int k) const { return points[point] * nk + k; }
  /// A point's variables lie together, since a CPU's cache cannot follow so many arrays.
  KH_INLINE Index in_record(Index point, int k) const { return point * record.count * nk + k; }
  /// They are numbered by instant, and within that by stage.
  KH_INLINE FieldsView state(int n) const { return record.part(n * gas_variables, gas_variables); }
};

void record_state(const GasFields& fields, const RecordedFringe& fringe, int state) {
  for_each_entry(
      fringe.points.size, fields.layout.nk, KH_LAMBDA(Index point, int k) {
        store(fringe.state(state), fringe.in_record(point, k),
              to_conserved(fields.gas, load_primitive(fields.primitives, fringe.in_block(point, k))));
      });
}

template <int Instants>
struct InterpolateInTime {
  GasFields fields;
  RecordedFringe fringe;
  Weights<Instants * stage_states> weights;

  /// `fraction` is how far along their path the points are.
  static void apply(const GasFields& fields, const RecordedFringe& fringe,
                    const std::array<double, stage_states>& of_states, double fraction) {
    InterpolateInTime body{fields, fringe};
    const Weights<Instants> of_instants = lagrange_weights<Instants>((Instants - 1) * fraction);
    for (int n = 0; n < Instants * stage_states; ++n)
      body.weights.value[n] = of_instants[n / stage_states] * of_states[n % stage_states];
    for_each_entry(fringe.points.size, fields.layout.nk, body);
  }

  KH_INLINE void operator()(Index point, int k) const {
    // As changes from the first state, so that a steady flow gets no round-off from the weights.
    const Conserved first = load_conserved(fringe.state(0), fringe.in_record(point, k));
    Conserved sum = first;
    KH_UNROLL
    for (int n = 1; n < Instants * stage_states; ++n)
      sum = sum + weights[n] * (load_conserved(fringe.state(n), fringe.in_record(point, k)) - first);
    store(fields.primitives, fringe.in_block(point, k), to_primitive(fields.gas, sum));
  }
};

bool is_any(FringeLink /*link*/) { return true; }

struct CopyToSum {
  GasFields fields;
  DeviceView<const Index> points;

  Index size() const { return points.size; }
  KH_INLINE auto operator()(Index point) const {
    return [gas = fields.gas, state = fields.primitives, sum = fields.conserved,
            start = points[point] * fields.layout.nk](int k) {
      store(sum, start + k, to_conserved(gas, load_primitive(state, start + k)));
    };
  }
};

}  // namespace

Fringes::Fringes(DeviceDomain& grids, std::vector<GasFields> fields_of_block, bool has_shocks,
                 Exchange& exchange)
    : grids_(grids),
      domain_(grids.host()),
      messages_(exchange),
      has_shocks_(has_shocks),
      fields_(std::move(fields_of_block)) {
  for (const GasFields& fields : fields_) states_.push_back(fields.primitives);
}

FringeExchange& Fringes::exchange() {
  const Assembly& assembly = domain_.assembly();
  // Between blocks that move together, a new leg has the same donors.
  if (version_.change_to(domain_.frames.differ() ? assembly.version : assembly.epoch)) {
    exchange_ =
        std::make_unique<FringeExchange>(domain_, assembly.fringes, messages_, grids_.locator().composite);
    records_.resize(exchange_->links().size());
  }
  return *exchange_;
}

void Fringes::interpolate(double time, const LinkSelection& is_selected) {
  if (has_shocks_)
    return exchange().interpolate<gas_variables, Interpolation::across_shocks>(states_, time, is_selected);
  exchange().interpolate<gas_variables>(states_, time, is_selected);
}

void Fringes::fill_uncovered() {
  const std::vector<Fringe>& uncovered = domain_.assembly().uncovered;
  if (!uncovered.empty())
    FringeExchange(domain_, uncovered, messages_).interpolate<gas_variables>(states_, domain_.time(), is_any);
}

void Fringes::interpolate_all() {
  const Phase phase("gas: fringes");
  interpolate(domain_.time(), is_any);
}

void Fringes::interpolate_sources(const std::vector<FieldsView>& sources, const Substep& step) {
  const Phase phase("gas: fringes");
  exchange().interpolate<source_variables>(sources, step.time, [&](FringeLink link) {
    return step.counts[link.donor] > step.counts[link.receiver];
  });
}

void Fringes::begin(const Substep& substep) {
  const Phase phase("gas: fringes");
  interpolate_slower_donors(substep, 0);
  record_for_faster_receivers(substep, 0);
}

void Fringes::after_stage(const Substep& substep, int stage) {
  const Phase phase("gas: fringes");
  // A faster block is idle now, so its fringe can carry the values to the record.
  interpolate(substep.time_of(stage + 1), [&](FringeLink link) {
    return substep.is_taken_by(link.donor) &&
           (substep.is_taken_by(link.receiver) || (substep.is_faster(link.receiver) && !link.moves));
  });
  record_for_faster_receivers(substep, stage + 1);
  interpolate_slower_donors(substep, stage + 1);
}

void Fringes::before_filter(const Substep& substep) {
  const Phase phase("gas: fringes");
  interpolate(substep.time_of(stages), [&](FringeLink link) {
    return substep.is_faster(link.donor) && substep.is_taken_by(link.receiver);
  });
  std::vector<CopyToSum> copies;
  for (int link = 0; link < count_of(exchange().links()); ++link) {
    const int receiver = exchange().links()[link].receiver;
    if (substep.is_taken_by(receiver) && exchange().fringes(link).size > 0)
      copies.push_back({fields_[receiver], exchange().fringes(link)});
  }
  if (!copies.empty()) for_each_in_joined_rows(copies, copies.front().fields.layout.nk);
}

void Fringes::after_filter(const Substep& substep) {
  const Phase phase("gas: fringes");
  interpolate(substep.time_of(stages), [&](FringeLink link) {
    return std::min(substep.counts[link.donor], substep.counts[link.receiver]) == substep.count;
  });
}

void Fringes::interpolate_slower_donors(const Substep& substep, int state) {
  for (int link = 0; link < count_of(exchange().links()); ++link) {
    const auto [donor, receiver, moves] = exchange().links()[link];
    if (!substep.is_slower(donor) || !substep.is_taken_by(receiver)) continue;
    const GasFields& fields = fields_[receiver];
    const int ratio = substep.count / substep.counts[donor];
    (moves ? InterpolateInTime<instants_on_path>::apply : InterpolateInTime<1>::apply)(
        fields, RecordedFringe::of(exchange(), link, fields.layout.nk, records_[link]),
        substep_weights(1.0 * (substep.index % ratio) / ratio, 1.0 / ratio, state),
        (substep.index % ratio + fraction_at(state)) / ratio);
  }
}

void Fringes::record_for_faster_receivers(const Substep& substep, int state) {
  for (int instant = 0; instant < (domain_.frames.differ() ? instants_on_path : 1); ++instant) {
    const auto is_recorded = [&](FringeLink link) {
      return substep.is_taken_by(link.donor) && substep.is_faster(link.receiver) &&
             (link.moves || instant == 0);
    };
    if (domain_.frames.differ()) {
      interpolate(substep.time + instant * substep.length / (instants_on_path - 1),
                  [&](FringeLink link) { return link.moves && is_recorded(link); });
    }
    for (int link = 0; link < count_of(exchange().links()); ++link) {
      if (!is_recorded(exchange().links()[link])) continue;
      const GasFields& fields = fields_[exchange().links()[link].receiver];
      record_state(fields, RecordedFringe::of(exchange(), link, fields.layout.nk, records_[link]),
                   instant * stage_states + state);
    }
  }
}

}  // namespace khamsin
