#include "solver/wear/shape_results.hpp"

#include <nlohmann/json.hpp>

#include "grids/walls/wall_mesh.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/output/means/batch_means.hpp"

namespace khamsin {
namespace {

std::vector<double> read_column(const Path& file, const std::string& name) {
  const std::string text = read_bytes(file);
  const std::vector<std::string_view> lines = split_lines(text);
  const std::string header = "," + std::string(lines.empty() ? "" : lines.front()) + ",";
  const std::size_t place = header.find("," + name + ",");
  if (place == std::string::npos)
    throw InputError("{}: it has no column '{}', which wear needs. Start the run afresh", file.string(),
                     name);
  const Index column = std::count(header.begin(), header.begin() + static_cast<Index>(place), ',');
  std::vector<double> values;
  for (std::string_view line : std::span(lines).subspan(1)) {
    for (Index n = 0; n < column; ++n) line.remove_prefix(line.find(',') + 1);
    if (const std::optional<double> value = parse_number(line.substr(0, line.find(','))))
      values.push_back(*value);
  }
  return values;
}

/// By the trapezoid rule, and with its standard error.
Estimates mean_since(double start, const std::vector<double>& times, const std::vector<double>& values) {
  BatchMeans means(1);
  for (std::size_t n = 1; n < times.size(); ++n) {
    if (times[n] > start)
      means.add({0.5 * (values.at(n - 1) + values.at(n))}, times[n] - greater(times[n - 1], start));
  }
  return means.estimate([](const std::vector<double>& mean) { return mean; });
}

nlohmann::ordered_json read_summary(const Path& folder) {
  return nlohmann::ordered_json::parse(read_bytes(folder / "summary.json"));
}

}  // namespace

WallGrowth read_growth(const Path& folder, const Case& setup, int block, double hours) {
  const std::size_t segments = setup.blocks[block].shape.points[0];
  WallGrowth growth{std::vector<double>(segments), std::vector<double>(segments)};
  const double scale = 1e-3 * hours / setup.scales.length;
  for (const GroupSettings& group : setup.particles.groups) {
    if (group.concentration == 0) continue;
    const Path file =
        folder / fmt::format("wall_map.{}.{}.csv", wall_name(setup.blocks, {block, 2}), group.name);
    for (const auto& [name, sign] :
         {std::pair{"deposit_mm_per_hour", 1}, std::pair{"erosion_mm_per_hour", -1}}) {
      const std::vector<double> rates = read_column(file, name),
                                errors = read_column(file, name + std::string("_error"));
      for (std::size_t n = 0; n < segments; ++n) {
        growth.depths[n] += sign * scale * rates.at(n);
        growth.variances[n] += square(scale * errors.at(n));
      }
    }
  }
  return growth;
}

Figures read_performance(const Path& folder, const Case& setup) {
  Figures figures;
  const std::vector<double> times = read_column(folder / "history.csv", "time");
  for (const std::string& wall : wall_names(setup.blocks)) {
    for (const char* axis : {"x", "y", "z"}) {
      const std::string name = wall + ".force_" + axis;
      const Estimates force =
          mean_since(setup.statistics->start, times, read_column(folder / "history.csv", name));
      figures.insert(figures.end(), {{name, force.values[0]},
                                     {name + "_error", force.errors.empty() ? 0 : force.errors[0]}});
    }
  }
  const nlohmann::ordered_json summary = read_summary(folder);
  if (!summary.contains("cascade")) return figures;
  const nlohmann::ordered_json losses = summary["cascade"].flatten();
  for (const auto& [path, value] : losses.items()) {
    std::string name = path.substr(1);
    std::ranges::replace(name, '/', '.');
    figures.emplace_back(name, value.is_number() ? value.get<double>() : NAN);
  }
  return figures;
}

double drift_of_forces(const Path& folder, const Case& setup) {
  const std::vector<double> times = read_column(folder / "history.csv", "time");
  const double start = setup.statistics->start, middle = (start + times.back()) / 2;
  const std::vector<double> early_times(times.begin(), std::ranges::upper_bound(times, middle));
  if (early_times.empty() || early_times.back() <= start) return 0;
  double largest = 0;
  for (const int block : setup.wear->bodies) {
    Vec2 force, change, error;
    for (int axis = 0; axis < 2; ++axis) {
      const std::vector<double> values =
          read_column(folder / "history.csv", wall_name(setup.blocks, {block, 2}) + ".force_" + "xy"[axis]);
      const Estimates early = mean_since(start, early_times, values),
                      late = mean_since(middle, times, values);
      force[axis] = late.values[0];
      change[axis] = late.values[0] - early.values[0];
      if (!early.errors.empty() && !late.errors.empty())
        error[axis] = std::hypot(early.errors[0], late.errors[0]);
    }
    if (norm(change) > 3 * norm(error) + 1e-9) largest = std::max(largest, norm(change) / norm(force));
  }
  return largest;
}

void mark_as_stopped(const Path& folder, const std::string& reason) {
  nlohmann::ordered_json summary = read_summary(folder);
  summary["status"] = "stopped";
  summary["stop_reason"] = reason;
  write_text_file(folder / "summary.json", summary.dump(2) + "\n");
}

}  // namespace khamsin
