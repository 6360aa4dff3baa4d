// What a column of a sizer's table can be, by its heading and its numbers.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>

#include "particles/groups/size_distribution.hpp"
#include "solver/input/tables/number_tables.hpp"

namespace khamsin {

struct SizeColumn : NumberColumn {
  bool rises() const { return std::ranges::is_sorted(values); }
  bool falls() const { return std::ranges::is_sorted(values, std::greater{}); }
  double largest() const { return std::ranges::max(values); }
  double sum() const { return std::accumulate(values.begin(), values.end(), 0.0); }
  static bool is_whole(double share, double within = 0.005) {
    return std::abs(share - 100) < 100 * within || std::abs(share - 1) < within;
  }

  std::optional<SizeBasis> basis() const {
    if (says(R"(vol|mass|weight|\bwt|\b[qp]3)")) return SizeBasis::mass;
    if (says(R"(number|count|anzahl|\b[qp]0)")) return SizeBasis::number;
    return {};
  }
  bool has_other_basis() const { return !basis() && says(R"(surface|area|intensity|length|\b[qp][12]\b)"); }
  bool is_of_shape() const { return says("spheric|aspect|shape|circular|convex|symm|round|spht|elongat"); }
  bool is_mesh() const { return says(R"(mesh|sieve n(o|umber|r))") && unit().empty(); }
  /// The mass of a sieve, with or without its sample.
  bool has_tare() const {
    return says(R"(tare|empty|gross|sieve ?(\+|and|&|mass|weight|[(\[]k?g)|of sieve)");
  }
  bool is_phi() const { return says("(^|[^a-z])phi($|[^a-z])|\u03c6|\u03d5"); }
  bool names_size() const {
    return says("size|diam|micro|sieve|aperture|opening|m[\\])]") || !unit().empty();
  }
  bool says_below() const { return says("under|below|pass|finer|durchgang|<"); }
  bool says_cumulative() const { return says_below() || says("cum|over|above|coarser|summe|>"); }

  std::string unit() const {
    if (says("micro|(^|[^a-z])(u|\u00b5|\u03bc)m($|[^a-z])")) return "um";
    for (const char* name : {"nm", "mm", "cm"}) {
      if (says((std::string("(^|[^a-z])") + name + "($|[^a-z])").c_str())) return name;
    }
    return says(R"([(\[_/] ?m ?($|[)\]]))") ? "m" : "";
  }

  bool may_be_diameter() const {
    const bool numbers_rows =
        values.front() <= 1 && values.back() == values.front() + count_of(values) - 1 && !names_size();
    return (rises() || falls()) && std::ranges::adjacent_find(values) == values.end() &&
           std::ranges::min(values) >= 0 && !numbers_rows &&
           (!unit().empty() || !says(R"(percent|cumul|passing|^q[0-3]|^(channel|class|bin|index|no\.?)$)"));
  }
  bool may_be_share() const {
    return std::ranges::min(values) >= 0 && largest() > 0 && !is_of_shape() && !is_mesh() && !has_tare() &&
           (says("percent") || !says("size.*[(\\[].*m[)\\]]|diam|upper size|\\b(u|\u00b5|\u03bc)m\\b"));
  }
  bool may_be_cumulative() const {
    return may_be_share() && (rises() || falls()) && largest() < 100.5 && values.front() != values.back();
  }
  /// Shares that add up to the whole, or masses or counts.
  bool may_be_by_class() const {
    return may_be_share() && !says_cumulative() && !says("/ ?(u|\u00b5|\u03bc|m)m|dlog|dln|density") &&
           (is_whole(sum(), 0.02) || (!says("percent") && says(R"([(\[/ ][mk]?g\b|gram|count)")));
  }
};

}  // namespace khamsin
