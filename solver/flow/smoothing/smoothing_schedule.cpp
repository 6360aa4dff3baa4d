#include "solver/flow/smoothing/smoothing_schedule.hpp"

#include <algorithm>

#include "solver/flow/smoothing/smoothing_rows.hpp"

namespace khamsin {
namespace {

/// The lengths grow by a factor of the square root of 2 after each stretch of this many steps.
constexpr int steps_at_one_length = 16;

/// Along each axis.
struct SpacingRange {
  Vec3 least{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Vec3 typical = least;  ///< the least of the lines' medians
  Vec3 largest;

  double thinnest() const { return std::min({least.x, least.y, least.z}); }
};

SpacingRange range_of(const Domain& domain, const EffectiveSpacings& spacings) {
  SpacingRange range;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    for (int across = 0; across < spacings.lines(axis); ++across) {
      std::vector<double> line = spacings.along(axis, across);
      std::ranges::sort(line);
      range.least[axis] = std::min(range.least[axis], line.front());
      range.typical[axis] = std::min(range.typical[axis], line[line.size() / 2]);
      range.largest[axis] = std::max(range.largest[axis], line.back());
    }
  }
  return range;
}

/// Of the reference state at rest.
double block_rate(const Domain& domain, int block, const GasProperties& gas,
                  const EffectiveSpacings& spacings, SmoothingLengths lengths) {
  const std::vector<double> along_span = spacings.along(2, 0);
  const int k = static_cast<int>(std::ranges::min_element(along_span) - along_span.begin());
  const double over_dz = domain.dimensions() == 3 ? 1 / along_span[k] : 0;
  double rate = 0;
  for (Index n = 0; n < domain.blocks[block].shape.size(); ++n) {
    const Vec2 stretch =
        domain.warp.exists() ? domain.warp_survey().of_blocks[block].of_columns[n] : Vec2{1, 1};
    const IndexGradients grid =
        domain.metrics[block][n].index_gradients(over_dz).scaled({1 / stretch.x, 1 / stretch.y, 1});
    rate = std::max(rate, step_rate(gas, {}, gas.viscosity(1), grid,
                                    spacings.ratios(domain.blocks[block].shape.node(n), k, lengths)));
  }
  return rate;
}

bool has_wall_across(const Block& block, std::size_t axis) {
  return block.sides[2 * axis] == SideKind::wall || block.sides[2 * axis + 1] == SideKind::wall;
}

/// An edge between two walls is unstable if it is much smoothed both ways, or at all if one of them slides.
double safe_length_at_edges(const Block& block, const std::array<SideSettings, all_sides>& sides,
                            const SpacingRange& range) {
  constexpr double most_cells_both_ways = 2;
  double safe = HUGE_VAL;
  for (int side = 0; side < all_sides; ++side) {
    for (int axis = 0; axis < 3 && sides[side].count(BoundaryType::wall) > 0; ++axis) {
      if (axis == normal_axis(side) || !has_wall_across(block, axis)) continue;
      const double thicker = std::max(range.least[axis], range.least[normal_axis(side)]);
      const bool slides = std::ranges::any_of(sides[side].parts, &BoundarySettings::does_work);
      safe = std::min(safe, slides ? 0 : most_cells_both_ways * thicker);
    }
  }
  return safe;
}

/// Smoothing slows the sound of short waves. Where the gas then outruns it along a wall, as round a sharp
/// edge, eddies empty their cores.
double safe_length_of(const Domain& domain, int block, const FlowSettings& settings,
                      const SpacingRange& range) {
  double along_walls = HUGE_VAL;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    if (!has_wall_across(domain.blocks[block], axis)) along_walls = std::min(along_walls, range.least[axis]);
  }
  return std::min(along_walls * std::max(2 / settings.gas.mach(), 1.0),
                  safe_length_at_edges(domain.blocks[block], settings.boundaries[block], range));
}

/// A wave of pressure that runs along a wall reaches about its wavelength over 2 pi into the gas. So the
/// pressure that a grid resolves changes little over one spacing along the wall, and that may be the length.
double accurate_length(const Domain& domain, int block, const SpacingRange& range) {
  double length = 16 * range.thinnest();
  bool has_wall = false;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    const bool is_across = has_wall_across(domain.blocks[block], axis);
    length = std::min(length, is_across ? range.largest[axis] : range.typical[axis]);
    has_wall = has_wall || is_across;
  }
  return has_wall ? length : 0;
}

SmoothingLengths automatic_lengths(const Domain& domain, int block, const FlowSettings& settings,
                                   const EffectiveSpacings& spacings, const SpacingRange& range) {
  const GasProperties& gas = settings.gas;
  // The time of a stage with sound's tier and with both, over that without.
  constexpr double cost_of_sound = 1.25, cost_of_both = 2;
  const double sound =
      std::min(accurate_length(domain, block, range), safe_length_of(domain, block, settings, range));
  // With this, diffusion has half the rate of sound.
  const double viscous =
      std::sqrt(2 * stable_cfl / viscous_limit * largest_diffusivity(gas, gas.viscosity(1), 1) * sound /
                gas.sound_speed(1));
  SmoothingLengths best;
  double least_cost = block_rate(domain, block, gas, spacings, best);
  for (const auto& [lengths, cost] :
       {std::pair{SmoothingLengths{sound, 0}, cost_of_sound},
        std::pair{SmoothingLengths{sound, std::min(viscous, sound)}, cost_of_both}}) {
    const double of_these = cost * block_rate(domain, block, gas, spacings, lengths);
    if (of_these >= least_cost) continue;
    best = lengths;
    least_cost = of_these;
  }
  return best;
}

}  // namespace

SmoothingSchedule::SmoothingSchedule(const Domain& domain, const FlowSettings& settings)
    : starts_gently_(settings.smoothing.starts_gently) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const EffectiveSpacings spacings(domain, block, settings);
    const SpacingRange range = range_of(domain, spacings);
    SmoothingLengths full = settings.smoothing.is_automatic
                                ? automatic_lengths(domain, block, settings, spacings, range)
                                : settings.smoothing.lengths;
    for (double* length : {&full.sound, &full.viscous})
      *length = *length > range.thinnest() ? std::min(*length, most_smoothed_cells * range.thinnest()) : 0;
    blocks_.push_back({spacings, range.thinnest(), safe_length_of(domain, block, settings, range), full});
  }
}

SmoothingLengths SmoothingSchedule::lengths(int block) const {
  const OfBlock& own = blocks_[block];
  const Index level = std::min(steps_ / steps_at_one_length - 1, Index{32});
  if (!starts_gently_) return own.full;
  const double longest = level > 0 ? own.thinnest * std::exp2(0.5 * static_cast<double>(level)) : 0;
  return {std::min(own.full.sound, longest), std::min(own.full.viscous, longest)};
}

int SmoothingSchedule::steps_to_full() const {
  double cells = 1;
  for (const OfBlock& own : blocks_)
    cells = std::max(cells, std::max(own.full.sound, own.full.viscous) / own.thinnest);
  const int levels = static_cast<int>(std::ceil(2 * std::log2(cells)));
  return starts_gently_ && levels > 0 ? (levels + 1) * steps_at_one_length : 0;
}

bool SmoothingSchedule::save_or_load(Archive& archive) {
  std::vector<double> own;
  for (const OfBlock& block : blocks_) own.insert(own.end(), {block.full.sound, block.full.viscous});
  own.push_back(starts_gently_ ? 1 : 0);
  if (!archive.has("gas/smoothing/steps")) return false;
  std::vector<double> stored = own;
  archive.list("gas/smoothing/lengths", stored);
  archive.numbers("gas/smoothing/steps", steps_);
  // Another machine may round the automatic lengths otherwise.
  if (std::ranges::equal(own, stored, [](double a, double b) { return std::abs(a - b) <= 1e-9 * a; }))
    return false;
  steps_ = 0;
  return true;
}

}  // namespace khamsin
