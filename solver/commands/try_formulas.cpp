#include "solver/commands/try_formulas.hpp"

namespace khamsin {
namespace {

struct FormulaTrial {
  std::vector<double> times;
  int planes;
  Index most_columns;
  bool skips_steady;

  template <class Formulas>
  void of(const Formulas& formulas, const Domain& domain, int block, const ExtrudedPoints& all) const {
    ExtrudedPoints some;
    for (Index n = 0, count = lesser(size_of(all.columns), most_columns); n < count; ++n)
      some.columns.push_back(all.columns[n * (size_of(all.columns) - 1) / greater(count - 1, Index{1})]);
    for (Index n = 0, count = lesser(size_of(all.heights), Index{planes}); n < count; ++n)
      some.heights.push_back(all.heights[n * (size_of(all.heights) - 1) / greater(count - 1, Index{1})]);
    for (const double time : times) {
      const Instant now = domain.instant(block, time);
      some.tabulate([&](Vec3 at) { return formulas(now.position_of(at), time), char{}; });
    }
  }

  void of(const FlowSettings& flow, const Domain& domain, int block) const {
    const Block& grid = domain.blocks[block];
    std::vector<Vec2> plane(grid.shape.size());
    for (Index n = 0; n < grid.shape.size(); ++n) plane[n] = domain.formula_column(block, n);
    if (flow.forcing && !(skips_steady && flow.forcing_in_time.empty()))
      of(flow.forcing, domain, block, {plane, domain.span.all_heights()});
    for (int side = 0; side < all_sides; ++side) {
      for (const BoundarySettings& boundary : flow.boundaries[block][side].parts) {
        if (!boundary.values || (skips_steady && boundary.in_time.empty())) continue;
        if (is_end(side)) {
          of(boundary.values, domain, block, {plane, {side == front_side ? 0 : domain.span.length}});
          continue;
        }
        std::vector<Vec2> columns;
        const int end = std::min(boundary.points.end, grid.shape.points[1 - normal_axis(side)]);
        for (int n = boundary.points.first; n < end; ++n)
          columns.push_back(grid.position(grid.shape.on_side(side, n)));
        of(boundary.values, domain, block, {columns, domain.span.all_heights()});
      }
    }
  }

  void of(const Case& setup, const Domain& domain) const {
    for (int block = 0; block < count_of(domain.blocks); ++block) of(setup.flow, domain, block);
  }
};

}  // namespace

void try_formulas_at_start(const Case& setup, const Domain& domain, int planes) {
  FormulaTrial{{0}, planes, domain.points(), false}.of(setup, domain);
}

void try_formulas_over_time(const Case& setup, const Domain& domain) {
  FormulaTrial trial{{}, 5, 499, true};
  for (int n = 0; n <= tried_times; ++n) trial.times.push_back(setup.time.end * n / tried_times);
  trial.of(setup, domain);
}

}  // namespace khamsin
