#include "solver/output/means/planes.hpp"

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

std::vector<Index> first_points(const std::vector<std::vector<TraversePoint>>& planes) {
  std::vector<Index> first{0};
  for (const std::vector<TraversePoint>& points : planes) first.push_back(first.back() + size_of(points));
  return first;
}

void append(Figures& figures, const Figures& more) {
  figures.insert(figures.end(), more.begin(), more.end());
}

/// Each plane's points along y.
std::vector<std::vector<TraversePoint>> locate_planes(const Case& setup, const Domain& domain) {
  std::vector<std::vector<TraversePoint>> planes;
  if (!setup.statistics) return planes;
  for (const StatisticsSettings::Plane& plane : setup.statistics->planes) {
    for (const Vec2 period : domain.composite().periodicity.period) {
      if (lesser(std::abs(period.x), std::abs(period.y)) > 1e-6 * norm(period)) {
        throw InputError(
            "{}: the domain repeats at a slant, so a plane would cross no whole passage. Turn the "
            "grids so that it repeats along y",
            plane.where);
      }
    }
    if (planes.emplace_back(traverse_at(domain, plane.x)).empty())
      throw InputError("{}: there is no gas at x = {:g}. Move the plane into the domain", plane.where,
                       plane.x);
  }
  return planes;
}

}  // namespace

DomainTest plane_test(const Case& setup, const Domain& domain) {
  return [&setup, planes = locate_planes(setup, domain)](const Domain& later) {
    for (std::size_t number = 0; number < planes.size(); ++number) {
      const StatisticsSettings::Plane& plane = setup.statistics->planes[number];
      // A body that covered a part of it at the start may have left that too.
      double length = 0, length_then = 0;
      for (const TraversePoint& point : planes[number])
        length += later.locate_in_gas({plane.x, point.y}).block >= 0 ? point.weight : HUGE_VAL;
      for (const TraversePoint& point : traverse_at(later, plane.x)) length_then += point.weight;
      if (std::abs(length - length_then) < 1e-3 * length_then) continue;
      throw InputError(
          "{}: by time {:.6g} a moving boundary has crossed this plane. Move it to where there is always gas",
          plane.where, later.time());
    }
  };
}

Planes::Planes(Simulation& simulation, const StatisticsSettings& settings)
    : simulation_(simulation),
      settings_(settings),
      points_(locate_planes(simulation.setup(), simulation.domain())),
      first_point_(first_points(points_)),
      means_(first_point_.back() * PlaneMoment::per_point(simulation.domain().span)) {
  const Domain& domain = simulation.domain();
  const Span& span = domain.span;
  std::vector<Vec3> positions;
  for (std::size_t plane = 0; plane < points_.size(); ++plane) {
    SpanwiseProfile profile(span.points);
    for (TraversePoint& point : points_[plane]) {
      double mean_ratio = 0;
      for (int k = 0; k < span.points; ++k) {
        const WarpedPoint at =
            domain.warp.at(positions.emplace_back(Vec3{settings.planes[plane].x, point.y, span.height(k)}));
        mean_ratio += weight_along_span(span, k) * norm(faces_.emplace_back(at.face({1, 0, 0})));
        profile.add_point(at, point.weight);
      }
      if (!domain.warp.exists()) continue;
      point.weight *= mean_ratio;
      for (int k = 1; k <= span.points; ++k) faces_.end()[-k] = 1 / mean_ratio * faces_.end()[-k];
    }
    if (domain.warp.exists()) spanwise_.push_back(std::move(profile));
  }
  probes_ = ProbeSet(positions);
}

void Planes::add_sample(double weight) {
  const Span& span = simulation_.domain().span;
  const std::vector<double> states = simulation_.gas().read(probes_);
  std::vector<double> moments(first_point_.back() * PlaneMoment::per_point(span));
  for (Index n = 0; n < probes_.size(); ++n) {
    const double* const state = &states[n * gas_variables];
    if (state[0] == 0) continue;  // it is another rank's
    const auto [point, k] = split(n, span.points);
    add_plane_moments(simulation_.setup().flow.gas, span, k,
                      {state[0], {state[1], state[2], state[3]}, state[4]}, faces_[n],
                      &moments[point * PlaneMoment::per_point(span)]);
  }
  simulation_.communicator().sum(moments);
  means_.add(moments, weight);
  for (int plane = 0; plane < count_of(spanwise_); ++plane)
    spanwise_[plane].add_sample(simulation_.setup().flow.gas,
                                &states[first_point_[plane] * span.points * gas_variables], weight,
                                simulation_.communicator());
}

PlaneMeans Planes::plane_in(const std::vector<double>& means, int plane) const {
  const Span& span = simulation_.domain().span;
  return {simulation_.setup().flow.gas, span, points_[plane],
          &means[first_point_[plane] * PlaneMoment::per_point(span)]};
}

Figures Planes::profile(const std::vector<double>& means, int plane) const {
  Figures all;
  for (int point = 0; point < count_of(points_[plane]); ++point)
    append(all, plane_in(means, plane).profile_at(point));
  return all;
}

Figures Planes::totals(const std::vector<double>& means) const {
  const Warp& warp = simulation_.domain().warp;
  Figures all;
  for (int number = 0; number < count_of(points_); ++number) {
    const PlaneMeans plane = plane_in(means, number);
    const std::string path = "/planes/" + settings_.planes[number].name + "/";
    append(all, plane.mass_averaged().figures(path));
    all.emplace_back(path + "turbulence_intensity", plane.turbulence_intensity());
    if (!warp.exists()) append(all, plane.mixed_out().figures(path + "mixed_out/"));
  }
  if (!settings_.cascade) return all;
  const PlaneMeans inlet = plane_in(means, settings_.cascade->inlet),
                   exit = plane_in(means, settings_.cascade->exit);
  append(all, losses(inlet.gas, inlet.mass_averaged(), exit.mass_averaged(), "/cascade/"));
  if (warp.is_annulus())
    append(all, wheel_figures(inlet.gas, inlet.mass_averaged(), exit.mass_averaged(), warp.passages()));
  if (!warp.exists())
    append(all, losses(inlet.gas, inlet.mixed_out(), exit.mixed_out(), "/cascade/mixed_out/"));
  return all;
}

std::pair<Figures, std::vector<double>> Planes::estimate(const Derivation& derive) const {
  Figures of_all_samples;
  const Estimates estimates = means_.estimate([&](const std::vector<double>& means) {
    const Figures figures = derive(means);
    if (of_all_samples.empty()) of_all_samples = figures;
    std::vector<double> values;
    for (const auto& figure : figures) values.push_back(figure.second);
    return values;
  });
  return {of_all_samples, estimates.errors};
}

void Planes::write(const Path& folder) const {
  for (int plane = 0; plane < count_of(points_); ++plane) {
    const auto [figures, errors] =
        estimate([&](const std::vector<double>& means) { return profile(means, plane); });
    const Index width = size_of(figures) / size_of(points_[plane]);
    std::vector<std::string> names{"y"};
    for (Index n = 0; n < width; ++n) names.push_back(figures[n].first);
    names.emplace_back("dy");
    for (Index n = 0; n < width && !errors.empty(); ++n) names.push_back(figures[n].first + "_error");
    std::string text = csv_header(names);
    for (int point = 0; point < count_of(points_[plane]); ++point) {
      std::vector<double> row{points_[plane][point].y};
      for (Index n = 0; n < width; ++n) row.push_back(figures[point * width + n].second);
      row.push_back(points_[plane][point].weight);
      for (Index n = 0; n < width && !errors.empty(); ++n) row.push_back(errors[point * width + n]);
      text += csv_row(row);
    }
    write_text_file(folder / fmt::format("plane.{}.csv", settings_.planes[plane].name), text);
    if (!spanwise_.empty())
      write_text_file(folder / fmt::format("spanwise.{}.csv", settings_.planes[plane].name),
                      spanwise_[plane].table(simulation_.domain().span));
  }
}

Figures Planes::figures() const {
  auto [figures, errors] = estimate([&](const std::vector<double>& means) { return totals(means); });
  Figures all;
  for (std::size_t n = 0; n < figures.size(); ++n) {
    all.push_back(figures[n]);
    if (!errors.empty()) all.emplace_back(figures[n].first + "_error", errors[n]);
  }
  return all;
}

void Planes::save_or_load(Archive& archive) {
  std::vector<double> positions;
  for (const StatisticsSettings::Plane& plane : settings_.planes) positions.push_back(plane.x);
  std::vector<double> saved = positions;
  if (!archive.has("statistics/planes/x")) return;
  archive.list("statistics/planes/x", saved);
  if (saved != positions) return;
  means_.save_or_load(archive, "statistics/planes");
  for (int plane = 0; plane < count_of(spanwise_); ++plane)
    spanwise_[plane].save_or_load(archive, fmt::format("statistics/spanwise/{}", plane));
}

}  // namespace khamsin
