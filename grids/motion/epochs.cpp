#include "grids/motion/epochs.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// Longer legs would cost less, but keep a coarse block solved nearer to a body.
constexpr double most_cells = 3;
constexpr int most_steps = 256;

/// Measures how far some of the fringe points move through their donors' blocks, in the larger of the two
/// cells.
class Odometer {
 public:
  explicit Odometer(const Domain& domain) : domain_(domain) {
    constexpr Index most_points = 96;
    const Index moving = std::ranges::count_if(domain.assembly().fringes, &Fringe::moves);
    Index seen = 0;
    for (const Fringe& fringe : domain.assembly().fringes) {
      if (!fringe.moves || seen++ % (moving / most_points + 1) != 0) continue;
      const auto area = [&](int block, Node node) {
        return domain.metrics[block][domain.blocks[block].shape.index(node)].area;
      };
      const Node donor{fringe.first_donor.i + 1, fringe.first_donor.j + 1};
      points_.push_back(
          {&fringe, std::sqrt(greater(area(fringe.block, fringe.node), area(fringe.donor_block, donor)))});
    }
    move_to(domain.time());
  }

  /// Returns the largest move since the last time. It is NaN where a motion has no value.
  double move_to(double time) {
    const std::vector<Placement> placements =
        domain_.frames.placements(time, domain_.assembly().leg.middle());
    double largest = 0;
    for (Marker& point : points_) {
      const Fringe& fringe = *point.fringe;
      const Vec2 position = placements[fringe.donor_block].to_own(
          placements[fringe.block].to_absolute(fringe.search.position) + fringe.search.shift);
      const double cells = norm(position - std::exchange(point.position, position)) / point.cell;
      if (!(cells <= largest)) largest = cells;
      if (std::isnan(largest)) break;
    }
    return largest;
  }

 private:
  struct Marker {
    const Fringe* fringe;
    double cell;
    Vec2 position;  ///< in the donors' frame
  };

  const Domain& domain_;
  std::vector<Marker> points_;
};

template <class Test>
std::vector<Mask> points_where(const std::vector<std::vector<Role>>& roles, const Test& test) {
  std::vector<Mask> masks(roles.size());
  for (int block = 0; block < count_of(roles); ++block) {
    masks[block].resize(roles[block].size());
    for (Index n = 0; n < size_of(roles[block]); ++n)
      masks[block][n] = test(block, n, roles[block][n]) ? 1 : 0;
  }
  return masks;
}

/// Calls visit(block, point) on the sides at which the gas ends.
template <class Visit>
void for_each_boundary_point(const Domain& domain, const Visit& visit) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Block& grid = domain.blocks[block];
    for (int side = 0; side < plane_sides; ++side) {
      for (int n = 0; grid.cuts_holes(side) && n < grid.shape.points[1 - normal_axis(side)]; ++n)
        visit(block, grid.shape.index(grid.shape.on_side(side, n)));
    }
  }
}

/// Whether a point comes within a fringe's depth of those that another block solves.
bool nears_solved_points(const Domain& domain, const Overlap& over) {
  const Shape& shape = domain.blocks[over.block].shape;
  const auto nearest = [](double coordinate) { return static_cast<int>(std::lround(coordinate)); };
  for (int i = nearest(over.swept.low.x) - fringe_depth; i <= nearest(over.swept.high.x) + fringe_depth;
       ++i) {
    for (int j = nearest(over.swept.low.y) - fringe_depth; j <= nearest(over.swept.high.y) + fringe_depth;
         ++j) {
      if (shape.has({i, j}) && domain.roles(over.block)[shape.index({i, j})] == Role::solved) return true;
    }
  }
  return false;
}

std::vector<Fringe> find_uncovered(const Domain& domain, const Assembly& next) {
  const std::vector<std::vector<Role>>& earlier = domain.assembly().roles;
  const std::vector<Mask> is_uncovered = points_where(earlier,
                                                      [&](int block, Index n, Role role) {
                                                        return role == Role::hole &&
                                                               next.roles[block][n] == Role::solved;
                                                      }),
                          had_gas = points_where(earlier, [](int /*block*/, Index /*n*/, Role role) {
                            return role != Role::hole;
                          });
  const Overlaps overlaps(domain.blocks, domain.composite(), TimeWindow::at(domain.time()), is_uncovered);
  const DonorFinder donors(domain.blocks, overlaps, had_gas);
  std::vector<Fringe> uncovered;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    for (Index n = 0; n < size_of(earlier[block]); ++n) {
      if (is_uncovered[block][n] == 0) continue;
      const std::optional<Fringe> fringe = donors.find(block, n);
      if (!fringe) {
        const Vec2 at = domain.output_position(overlaps.location_of(block, n).position);
        throw InputError(
            "{}: block '{}' would have to solve at ({:.5g}, {:.5g}), where no block has gas to give it. "
            "Widen "
            "the overlap there",
            domain.blocks[block].where, domain.blocks[block].name, at.x, at.y);
      }
      uncovered.emplace_back(*fringe).moves = false;
    }
  }
  return uncovered;
}

}  // namespace

Epochs::Epochs(Domain& domain) : domain_(domain), epoch_(domain.assembly()), cells_(most_cells) {}

void Epochs::prepare_step(double end, double usual_step) {
  if (end <= domain_.assembly().leg.end) return;
  if (!domain_.frames.differ()) {
    // Only the collisions' map of the ranks depends on the leg then, and a short leg keeps that map tight.
    renew_donors({domain_.time(), end + 16 * usual_step, 17});
    return;
  }
  for (TimeWindow leg = plan_leg(end, usual_step); !renew_donors(leg); leg = plan_leg(end, usual_step)) {
    try {
      return begin_epoch(leg);
    } catch (const InputError& error) {
      if (leg.end == end) throw OverlapError("{}", error.what());
      cells_ /= 2;
    }
  }
}

TimeWindow Epochs::plan_leg(double end, double usual_step) const {
  constexpr double cells_between_instants = 0.75, least_cells = 1e-3;
  Odometer odometer(domain_);
  double travel = odometer.move_to(end), fastest = travel / (end - domain_.time()), last = end;
  for (int steps = 1; steps < most_steps && cells_ > least_cells; ++steps) {
    const double more = odometer.move_to(end + steps * usual_step);
    if (!(travel + more <= cells_)) break;
    travel += more;
    fastest = greater(fastest, more / usual_step);
    last = end + (steps + 1e-3) * usual_step;
  }
  const double halves = std::ceil(fastest * (last - domain_.time()) / (2 * cells_between_instants));
  return {domain_.time(), last,
          1 + 2 * (halves < 1            ? 1
                   : halves < most_steps ? static_cast<int>(halves)
                                         : most_steps)};
}

bool Epochs::renew_donors(const TimeWindow& leg) {
  Assembly next{leg, epoch_.roles, epoch_.fringes, epoch_.table, epoch_.has_buried_points};
  if (domain_.frames.differ() && !find_donors(next)) return false;
  domain_.adopt(std::move(next));
  return true;
}

bool Epochs::find_donors(Assembly& next) const {
  std::vector<Mask> wanted =
      points_where(domain_.assembly().roles, [](int /*block*/, Index /*n*/, Role /*role*/) { return false; });
  const auto index_of = [&](const Fringe& fringe) {
    return domain_.blocks[fringe.block].shape.index(fringe.node);
  };
  for (const Fringe& fringe : next.fringes) wanted[fringe.block][index_of(fringe)] = fringe.moves ? 1 : 0;
  for_each_boundary_point(domain_, [&](int block, Index point) { wanted[block][point] = 1; });
  const CompositeGrid composite = domain_.composite_at(next.leg.middle());
  const Overlaps overlaps(domain_.blocks, composite, next.leg, std::move(wanted));

  bool serves = true;
  for_each_boundary_point(domain_, [&](int block, Index point) {
    for (const Overlap& over : overlaps.over(block, point))
      serves = serves && !(over.moves && nears_solved_points(domain_, over));
  });
  const std::vector<Mask> solved = points_where(
      domain_.assembly().roles, [](int /*block*/, Index /*n*/, Role role) { return role == Role::solved; });
  const DonorFinder donors(domain_.blocks, overlaps, solved);
  for (auto fringe = next.fringes.begin(); serves && fringe != next.fringes.end(); ++fringe) {
    const std::optional<Fringe> renewed =
        fringe->moves ? donors.find(fringe->block, index_of(*fringe)) : *fringe;
    serves = renewed.has_value();
    if (renewed) *fringe = *renewed;
  }
  return serves;
}

void Epochs::begin_epoch(const TimeWindow& leg) {
  Assembly next = domain_.assemble(leg);
  next.uncovered = find_uncovered(domain_, next);
  epoch_ = next;
  domain_.adopt(std::move(next));
  cells_ = lesser(1.1 * cells_, most_cells);
}

void Epochs::restore(const State& state) {
  cells_ = state.cells;
  if (domain_.frames.differ()) {
    epoch_ = domain_.assemble(state.epoch);
    domain_.adopt(epoch_);
  }
  // This fails only if round-off differs from the earlier run's. The next step then begins a leg of its own.
  if (state.leg != domain_.assembly().leg) renew_donors(state.leg);
}

}  // namespace khamsin
