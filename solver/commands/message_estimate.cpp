#include "solver/commands/message_estimate.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "grids/patches/fringe_exchange.hpp"
#include "particles/tracking/environment.hpp"
#include "solver/flow/equations/runge_kutta_scheme.hpp"
#include "solver/flow/shocks/artificial_diffusivity.hpp"
#include "solver/flow/smoothing/line_smoother.hpp"

namespace khamsin {
namespace {

constexpr double double_bytes = sizeof(double);

/// What a substep does with one operator: `each` has the bytes of a line's one sum, over all its sweeps.
struct OperatorUse {
  LineSystems systems;
  Traffic each;
  std::map<int, CutPlan> plans = {};  ///< by the first line of a row of patches
};

std::vector<OperatorUse> operators_along(const Case& setup, const Domain& domain,
                                         const SmoothingSchedule& smoothing, int block, int axis) {
  const FlowSettings& flow = setup.flow;
  if (flow.frozen) return {};
  const Block& grid = domain.blocks[block];
  const auto systems_of = [&](const CompactScheme& scheme) {
    return LineSystems::of(
        scheme, [&, block, axis](int n) { return line_pattern(grid, domain.roles(block), axis, n); },
        grid.shape.periodic[axis]);
  };
  const double value = flow.precision == Precision::mixed ? sizeof(float) : sizeof(double);
  Traffic derivatives;
  derivatives.add(stages, {gas_variables * value, 1});
  if (flow.gas.over_reynolds > 0 || flow.shocks) derivatives.add(stages, {(gas_variables - 1) * value, 1});
  if (flow.shocks) derivatives.add(1, {gas_variables * double_bytes, 1});
  std::vector<OperatorUse> uses{
      {systems_of(CompactScheme::derivative(grid.closure)), derivatives},
      {systems_of(CompactScheme::filter(flow.filter_cutoff[axis])), {gas_variables * double_bytes, 1}}};
  for (const auto& [rate, each] :
       {std::pair{SmoothedRate::pressure, Traffic{(stages + 1) * double_bytes, stages + 1}},
        std::pair{SmoothedRate::mass, Traffic{stages * gas_variables * double_bytes, 3 * stages}}}) {
    if (const auto systems = smoothing_systems(domain, block, flow, smoothing.spacings(block),
                                               smoothing.full_lengths(block), rate, axis))
      uses.push_back({*systems, each});
  }
  return uses;
}

/// The variables whose halos are filled in the longest step, and the exchanges for that.
Traffic halo_uses(const Case& setup, int substeps) {
  Traffic uses;
  if (setup.flow.frozen) return uses;
  // The state twice, the dilatation, the diffusivities and the kinks.
  if (setup.flow.shocks) uses.add(substeps, {2 * gas_variables + artificial_variables + 2, 5});
  if (!setup.particles.groups.empty()) uses.add(1, {gas_variables, 1});
  return uses;
}

/// Of a point and stage, over the plain gas's in double precision. They are a GPU's counts of bytes.
double relative_cost(const FlowSettings& flow, SmoothingLengths lengths) {
  const bool is_mixed = flow.precision == Precision::mixed;
  const double of_smoothing = is_mixed ? 0.26 : 0.36;
  return (is_mixed ? 0.68 : 1) + (lengths.sound > 0 ? of_smoothing : 0) + (lengths.viscous > 0 ? 0.54 : 0) +
         (flow.shocks ? 0.3 : 0);
}

}  // namespace

MessageEstimate::MessageEstimate(const Case& setup, const Domain& domain, const SmoothingSchedule& smoothing,
                                 const std::vector<int>& substeps)
    : domain_(domain),
      substeps_(substeps),
      shares_(domain.blocks.size(), std::vector<Share>(domain.partitions.front().ranks)) {
  for (int block = 0; block < count_of(shares_); ++block) add_patches(setup, smoothing, block);
  if (!setup.flow.frozen) add_fringes(setup.particles.two_way);
}

void MessageEstimate::add_patches(const Case& setup, const SmoothingSchedule& smoothing, int block) {
  // The bytes of the state and the fluxes, which the sums read, over those of a stage.
  const double cost_of_summing = (setup.flow.precision == Precision::mixed ? 52 : 72) / 850.0;
  const double cost_of_sweep = (setup.flow.precision == Precision::mixed ? 108 : 164) / 850.0;  // likewise
  const BlockPartition& partition = domain_.partitions[block];
  const double substeps = substeps_[block], cost = relative_cost(setup.flow, smoothing.full_lengths(block));
  const Traffic halos = halo_uses(setup, substeps_[block]);
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<OperatorUse> operators;
    if (partition.pieces[axis] > 1) operators = operators_along(setup, domain_, smoothing, block, axis);
    for (int rank = 0; rank < partition.ranks; ++rank) {
      if (!partition.has_patch(rank)) continue;
      Share& share = shares_[block][rank];
      const Layout layout = partition.layout(rank, domain_.span.points);
      const double work = substeps * stages * static_cast<double>(layout.points());
      share.point_stages += cost * work / 2;
      share.of_sweeps = cost_of_sweep * work;
      point_stages_alone_ += cost * work / 2;
      const LineSplit line = partition.line(rank, axis);
      if (line.pieces() == 1) continue;

      const int first = partition.first_node(rank)[1 - axis], across = layout.extent(1 - axis);
      const double ends = (line.neighbour(-1) >= 0 ? 1 : 0) + (line.neighbour(+1) >= 0 ? 1 : 0);
      share.traffic.add(1, {halos.bytes * double_bytes * ends * layout.halo(axis) * layout.nk *
                                (across + 2 * axis * layout.halo_i),
                            halos.exchanges});
      for (OperatorUse& use : operators) {
        if (!use.plans.contains(first)) use.plans[first] = plan_cuts(use.systems.from(first), across, line);
        const CutPlan& plan = use.plans[first];
        double sums = 0;
        for (int end = 0; end < 2 * line.pieces(); ++end)
          sums += end / 2 != line.piece && reaches(line, {line.piece, end % 2}, end / 2, plan.reach)
                      ? plan.sums
                      : 0;
        const double bytes = use.each.bytes * sums * across * layout.nk;
        // The derivatives' sums of both directions leave together.
        const bool is_derivative = &use == &operators.front();
        if (sums > 0)
          share.traffic.add(substeps,
                            {bytes, is_derivative && share.cut_lines[0] > 0 ? 0 : use.each.exchanges});
        if (!is_derivative) continue;
        share.bytes_of_derivatives += substeps * bytes;
        const double of_sums = cost_of_summing * work * std::min(ends * plan.reach / line.length(), 1.0);
        share.point_stages += of_sums;
        share.of_sums += of_sums;
        share.cut_lines[axis] = Index{across} * layout.nk;
      }
    }
  }
}

void MessageEstimate::add_fringes(bool is_two_way) {
  // When a link is interpolated. Those of one occasion and one count of substeps share an exchange.
  enum Occasion { after_stage, on_path, before_filter, after_filter, after_feedback, for_sources };
  std::set<std::tuple<int, Occasion, int>> exchanges;
  for (const Fringe& fringe : domain_.assembly().fringes) {
    const int of_donor = substeps_[fringe.donor_block], of_receiver = substeps_[fringe.block],
              slower = std::min(of_donor, of_receiver);
    for (const int rank : donor_ranks(domain_, fringe)) {
      if (rank == domain_.partitions[fringe.block].rank_of(fringe.node)) continue;
      const auto add = [&](Occasion occasion, int count, double each, int variables = gas_variables) {
        const double is_new = exchanges.emplace(rank, occasion, count).second ? 1 : 0;
        shares_[fringe.donor_block][rank].traffic.add(
            count * each, {variables * double_bytes * domain_.span.points, is_new});
      };
      if (of_donor > of_receiver) {
        add(before_filter, slower, 1);
        if (is_two_way) add(for_sources, 1, 1, gas_variables - 1);
      } else {
        fringe.moves&& of_donor < of_receiver ? add(on_path, slower, 3 * stage_states)
                                              : add(after_stage, slower, stages);
      }
      add(after_filter, slower, 1);
      if (is_two_way) add(after_feedback, 1, 1);
    }
  }
}

Traffic MessageEstimate::busiest() const {
  std::vector<Traffic> of_ranks(shares_.front().size());
  for (const std::vector<Share>& of_block : shares_) {
    for (std::size_t rank = 0; rank < of_ranks.size(); ++rank) of_ranks[rank].add(1, of_block[rank].traffic);
  }
  return std::ranges::max(of_ranks, {}, &Traffic::bytes);
}

// Messages can travel from the end of the first batch's sums to the start of the last batch's sweep.
double MessageEstimate::Share::hidden_bytes(const Machine& machine) const {
  int batches = 0, of_last = 0;
  for (const Index lines : cut_lines) {
    if (lines > 0) batches += of_last = count_batches(lines, gas_variables - 1, machine.lines_in_batch);
  }
  if (batches == 0 || !machine.sends_beside_work) return 0;
  const double beside = of_sums * (1 - 1.0 / batches) + of_sweeps * (2 - 1.0 / of_last);
  return std::min(bytes_of_derivatives, beside * machine.of_point_stage / machine.of_byte_sent);
}

double MessageEstimate::overlap(const Machine& machine) const {
  double hidden = 0, all = 0;
  for (const std::vector<Share>& of_block : shares_) {
    for (const Share& share : of_block) {
      hidden += share.hidden_bytes(machine);
      all += share.traffic.bytes;
    }
  }
  return all > 0 ? hidden / all : 0;
}

double MessageEstimate::seconds_of_step(const Machine& machine) const {
  const auto seconds = [&](const Share& share) {
    return share.point_stages * machine.of_point_stage + share.traffic.exchanges * machine.of_exchange +
           (share.traffic.bytes - share.hidden_bytes(machine)) * machine.of_byte_sent;
  };
  double total = 0;
  // The fringes make all ranks wait for the slowest, block by block.
  for (int block = 0; block < count_of(shares_); ++block)
    total += substeps_[block] * machine.of_substep + seconds(std::ranges::max(shares_[block], {}, seconds));
  return total;
}

double MessageEstimate::efficiency(const Machine& machine) const {
  double alone = point_stages_alone_ * machine.of_point_stage;
  for (const int substeps : substeps_) alone += substeps * machine.of_substep;
  return alone / (seconds_of_step(machine) * count_of(shares_.front()));
}

}  // namespace khamsin
