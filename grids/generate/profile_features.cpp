#include "grids/generate/profile_features.hpp"

namespace khamsin {
namespace {

constexpr double degree = pi / 180;
constexpr double weakest_corner = 5 * degree;

class FeatureFinder {
 public:
  FeatureFinder(const ClosedPolygon& given, double scatter)
      : given_(given),
        scatter_(scatter),
        found_{std::vector<std::uint8_t>(given.size()), std::vector<std::uint8_t>(given.size())} {}

  ProfileFeatures find() {
    mark(found_.corners,
         [&](int n) { return given_.size() < fewest_points_of_a_curve || turns_abruptly(n); });
    // One point between two corners does not make a curve either.
    mark(found_.corners,
         [&](int n) { return found_.is_corner(n - 1) && found_.is_corner(n + 1) && is_bent(n); });
    mark_collinear_runs();
    mark(found_.straight, [&](int n) { return ends_straight(n, -1) && ends_straight(n + 1, 1); });
    mark(found_.corners, [&](int n) { return breaks_off(n, -1) || breaks_off(n, 1); });
    return found_;
  }

 private:
  template <class Test>
  void mark(std::vector<std::uint8_t>& flags, const Test& test) {
    std::vector<std::uint8_t> marked = flags;
    for (int n = 0; n < given_.size(); ++n) marked[n] |= test(n) ? 1 : 0;
    flags = marked;
  }

  /// Of the edge that leaves point n in the direction `way`, which is 1 or -1.
  double length(int n, int way) const { return given_.length(way > 0 ? n : n - 1); }
  /// The turn that scatter alone could cause.
  double noise(int n) const { return scatter_ / length(n, -1) + scatter_ / length(n, 1); }
  bool is_bent(int n) const { return std::abs(given_.turn(n)) > weakest_corner + 4 * noise(n); }
  /// The part of the turn at point n that the curve beyond it accounts for.
  double turn_due_to(int n, int way) const {
    return found_.is_corner(n + way) ? 0 : given_.curvature(n + way) * length(n, way) / 2;
  }

  bool turns_abruptly(int n) const {
    const double turn = std::abs(given_.turn(n)), sign = std::copysign(1.0, given_.turn(n));
    const double before = sign * given_.turn(n - 1), after = sign * given_.turn(n + 1);
    // A coarsely drawn nose turns sharply too, but its neighbours carry the turn on.
    if (turn > 80 * degree)
      return turn > 135 * degree || std::min(before, after) < turn / 7 ||
             std::max(before, after) > 0.6 * turn;
    if (turn > 30 * degree && turn > 6 * std::min(std::abs(before), std::abs(after))) return true;
    const double around = std::max(std::abs(given_.curvature(n - 1)), std::abs(given_.curvature(n + 1)));
    return is_bent(n) && std::abs(given_.curvature(n)) > 10 * around &&
           turn > 3 * std::max(std::abs(before), std::abs(after));
  }

  bool is_collinear(int first, int last) const {
    const Vec2 chord = given_[last] - given_[first];
    for (int n = first + 1; n < last; ++n) {
      if (found_.is_corner(n) || std::abs(cross(chord, given_[n] - given_[first])) > scatter_ * norm(chord))
        return false;
    }
    return true;
  }

  /// Close points on a curve are collinear too. A straight side is one that the curvature at its ends would
  /// bend.
  bool is_straight_side(int first, int last) const {
    const double side = norm(given_[last] - given_[first]);
    const double at_first = given_.curvature(first), at_last = given_.curvature(last);
    const bool is_inflection = last - first == 2 && at_first * at_last < 0 &&
                               side < 5 * std::min(length(first, -1), length(last, 1));
    return !is_inflection &&
           std::max(std::abs(at_first), std::abs(at_last)) * square(side) / 8 > 20 * scatter_;
  }

  void mark_collinear_runs() {
    constexpr int longest_run = 256;  // longer ones are found in parts, which bounds the cost
    const int size = given_.size();
    for (int first = 0, reached = 0; first < size; ++first) {
      int last = std::max(reached, first + 1);
      while (last - first < std::min(size / 2, longest_run) && is_collinear(first, last + 1)) ++last;
      if (last > reached && last - first > 1 && is_straight_side(first, last)) {
        for (int n = first; n < last; ++n) found_.straight[wrapped(n, size)] = 1;
      }
      reached = last;
    }
  }

  /// Whether the long edge on the other side of point n from `way` is straight for all that this end of it
  /// shows: the closer points beyond arrive along it, or break off, or are so much closer that no curve would
  /// have been left out.
  bool ends_straight(int n, int way) const {
    if (found_.is_corner(n)) return true;
    const double ratio = length(n, -way) / length(n, way), due = turn_due_to(n, way);
    const double left_over = std::abs(given_.turn(n) - due);
    if (ratio < 2 || ratio > 8) return ratio > 8;
    const bool is_kink = ratio > 4 && is_bent(n) && left_over > 10 * ratio * std::abs(due);
    return is_kink || left_over <= std::min(0.3 * ratio, 2.0) * std::abs(due) + noise(n);
  }

  /// Whether a straight side ends at point n in a turn that what follows in the direction `way` does not
  /// explain.
  bool breaks_off(int n, int way) const {
    if (!found_.is_straight(way > 0 ? n - 1 : n) || !is_bent(n)) return false;
    return found_.is_straight(way > 0 ? n : n - 1) ||
           std::abs(given_.turn(n)) > 6 * std::abs(turn_due_to(n, way));
  }

  const ClosedPolygon& given_;
  double scatter_;
  ProfileFeatures found_;
};

}  // namespace

double scatter_of(const ClosedPolygon& given, double chord) {
  // A few points are often round numbers that are meant exactly.
  const double coarsest = (given.size() < 30 ? 1.5e-5 : 1.5e-4) * chord, finest = 1e-9 * chord;
  for (int power = static_cast<int>(std::floor(std::log10(coarsest))); std::pow(10.0, power) > finest;
       --power) {
    const double decimal = std::pow(10.0, power);
    const auto is_multiple = [=](Vec2 point) {
      return std::abs(std::remainder(point.x, decimal)) + std::abs(std::remainder(point.y, decimal)) <
             1e-3 * decimal;
    };
    // Some files give more decimals round the nose.
    if (2 * std::count_if(given.points.begin(), given.points.end(), is_multiple) > given.size())
      return decimal;
  }
  return finest;
}

ProfileFeatures find_features(const ClosedPolygon& given, double scatter) {
  return FeatureFinder(given, scatter).find();
}

}  // namespace khamsin
