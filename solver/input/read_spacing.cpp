#include "solver/input/read_spacing.hpp"

#include "kernels/schemes/compact_scheme.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {

Stretching read_first_spacing(const Entry& spacing, int cells, double length) {
  if (!spacing) return {};
  if (spacing.number > 0.5 * length || spacing.number < 1e-12 * length)
    spacing.fail("{} does not suit a length of {:g}. Give less than half of it", spacing.text, length);
  return geometric_stretching(cells, spacing.number / length);
}

Stretching read_stretching(const Entry& stretch, const BoxDirection& along) {
  if (!stretch) return {};
  const Entry& given = stretch.one_of({"first", "last", "both", "map"});
  const int cells = along.periodic ? along.points : along.points - 1;
  const double length = along.high - along.low;
  if (given.key == "map") {
    const Formula map(given, {"s"});
    for (int n = 0; n < cells; ++n) {
      if (map({(n + 1.0) / cells}) <= map({1.0 * n / cells}))
        given.fail("the map does not rise at s = {:.4g}. It must rise throughout", 1.0 * n / cells);
    }
    return [map, low = map({0.0}), high = map({1.0})](double s) { return (map({s}) - low) / (high - low); };
  }
  if (given.key == "both") {
    if (given.number > length / cells * (1 + 1e-9))
      given.fail("{} is wider than even cells would be. Give at most {:g}", given.text, length / cells);
    return two_sided_stretching(cells, given.number / length);
  }
  if (along.periodic) given.fail("a periodic direction would get a jump in spacing. Use 'map'");
  const Stretching from_start = read_first_spacing(given, cells, length);
  return given.key == "first" ? from_start : reversed(from_start);
}

Span read_span(const Entry& span, Closure closure) {
  const double length = span["length"].number;
  const int points = span["points"].integer();
  const Entry& stretch = span["stretch"];
  if (!span["boundaries"]) {
    if (stretch) stretch.fail("a periodic span is evenly spaced. Give span.boundaries too, or remove this");
    return {length, points};
  }
  if (points < shortest_segment) {
    (span["points"].is_given() ? span["points"] : span)
        .fail("a span with two ends needs at least {} points. Give more", shortest_segment);
  }
  BoxDirection along{0, length, points};
  along.stretching = read_stretching(stretch, along);
  Span bounded = Span::bounded(coordinates_of(along), closure);
  if (!(bounded.smallest_spacing() > 0))
    stretch.fail("the cells grow too fast for {} points. Stretch less, or give the span more points", points);
  return bounded;
}

}  // namespace khamsin
