#include "solver/wear/shapes.hpp"

#include <sstream>

#include "grids/walls/wall_mesh.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/base/log.hpp"
#include "solver/output/files/run_folder.hpp"
#include "solver/restart/checkpoints.hpp"
#include "solver/restart/earlier_run.hpp"
#include "solver/wear/shape_results.hpp"

namespace khamsin {
namespace {

struct ShapeFile {
  double hours = 0;
  ClosedPolygon wall;
};

ShapeFile read_shape(const Path& file, const Block& body) {
  std::istringstream text(read_bytes(file));
  ShapeFile shape;
  std::string word;
  text >> word >> word >> shape.hours >> word;
  for (Vec2 point; text >> point.x >> point.y;) shape.wall.points.push_back(point);
  if (shape.wall.size() != body.shape.points[0]) {
    throw InputError(
        "{}: it has {} points, and block '{}' has {} round its wall. Restore the file or the case",
        file.string(), shape.wall.size(), body.name, body.shape.points[0]);
  }
  return shape;
}

/// No tighter than the clean wall's edges, or else than half its mean spacing.
double edge_radius_for(const ClosedPolygon& clean) {
  double perimeter = 0, curvature = 0;
  for (int n = 0; n < clean.size(); ++n) {
    perimeter += clean.length(n);
    curvature = greater(curvature, clean.curvature(n));
  }
  return lesser(1 / curvature, 0.5 * perimeter / clean.size());
}

/// From the pressure that the earlier shape ended with.
void carry_on_steering(FlowSettings& flow, double mean_from) {
  for (auto& sides : flow.boundaries) {
    for (SideSettings& side : sides) {
      for (BoundarySettings& part : side.parts) {
        if (!part.target) continue;
        part.target->has_first_pressure = false;
        part.target->mean_from = mean_from;
      }
    }
  }
}

/// Where the wall moves most. An update's error grows with it.
double advance_over_radius(const ClosedPolygon& wall, const std::vector<double>& depths) {
  double weighted = 0, weights = 1e-300;
  for (int n = 0; n < wall.size(); ++n) {
    weighted += square(depths[n]) * std::abs(depths[n] * wall.turn(n));
    weights += square(depths[n]) * wall.length(n);
  }
  return weighted / weights;
}

}  // namespace

Shapes::Shapes(const Case& clean, Path folder, const Communicator& ranks, Warnings& warnings)
    : clean_(clean), folder_(std::move(folder)), ranks_(ranks), warnings_(warnings) {
  on_root([&] {
    for (; exists(folder_of(number_)) || exists(draft_of(folder_of(number_))); ++number_) {
      if (!exists(folder_of(number_))) put_run_aside();
    }
    for (const int block : clean_.wear->bodies) {
      if (!exists(file_of(block, 0)) || numbered_files(folder_, "checkpoint").size() + number_ == 0)
        write_wall(block, 0, 0, wall_of(clean_.blocks[block]));
    }
  });
  number_ = static_cast<int>(ranks_.sum(number_));
}

Path Shapes::folder_of(int shape) const { return folder_ / fmt::format("shape_{:03d}", shape); }

Path Shapes::file_of(int block, int shape) const {
  return folder_ / fmt::format("shape.{}.{:03d}.dat", clean_.blocks[block].name, shape);
}

double Shapes::hours_of(int shape) const {
  const int block = clean_.wear->bodies.front();
  return read_shape(file_of(block, shape), clean_.blocks[block]).hours;
}

void Shapes::on_root(const std::function<void()>& work) const {
  std::string fault;
  try {
    if (ranks_.is_root()) work();
  } catch (const std::exception& error) {
    fault = error.what();
  }
  fault.resize(ranks_.sum(size_of(fault)));
  ranks_.broadcast(std::span(fault));
  if (!fault.empty()) throw RunError("{}", fault);
}

Case Shapes::present_case() const {
  Case setup = clean_;
  if (number_ == 0) return setup;
  const WearSettings& wear = *clean_.wear;
  for (const int block : wear.bodies)
    mesh_wall(setup.blocks[block], read_shape(file_of(block, number_), setup.blocks[block]).wall);
  setup.time.start = time_of_last_checkpoint(earlier_folder());
  setup.statistics->start = setup.time.start + wear.settle;
  setup.time.end = setup.statistics->start + wear.sample;
  carry_on_steering(setup.flow, setup.statistics->start);
  if (!setup.flow.frozen)
    setup.flow.initial = std::bind_front(interpolate_earlier_run, earlier_folder(), wear.where);
  log_line(ranks_, fmt::format("shape {} of {}, after {:.6g} hours, runs until time {:.6g}", number_,
                               greater(wear.updates, number_), hours_of(number_), setup.time.end));
  return setup;
}

bool Shapes::advance(const Case& finished) {
  const bool is_last = number_ >= clean_.wear->updates;
  on_root([&] {
    write_row(finished);
    if (is_last) return;
    move_walls(finished);
    put_run_aside();
  });
  number_ += is_last ? 0 : 1;
  return !is_last;
}

void Shapes::write_wall(int block, int shape, double hours, const ClosedPolygon& wall) const {
  std::string text = fmt::format("{} after {} hours\n", clean_.blocks[block].name, hours);
  for (const Vec2 point : wall.points) text += fmt::format("{} {}\n", point.x, point.y);
  write_text_file(file_of(block, shape), text);
}

void Shapes::write_row(const Case& finished) const {
  Figures figures{{"shape", number_}, {"hours", hours_of(number_)}};
  for (const int block : clean_.wear->bodies) {
    const double area =
        enclosed_area(wall_of(finished.blocks[block])) - enclosed_area(wall_of(clean_.blocks[block]));
    figures.emplace_back(wall_name(clean_.blocks, {block, 2}) + ".volume_change", area * clean_.span.length);
  }
  std::ranges::copy(read_performance(folder_, finished), std::back_inserter(figures));
  std::vector<std::string> names;
  std::vector<double> values;
  for (const auto& [name, value] : figures) {
    names.push_back(name);
    values.push_back(value);
  }
  const Path file = folder_ / "wear.csv";
  std::string text = csv_header(names);
  const std::string earlier = number_ > 0 && exists(file) ? read_bytes(file) : text;
  if (!earlier.starts_with(text))
    throw InputError(
        "{}: the case now asks for other columns than this file has. Restore them, or move the file away",
        file.string());
  for (const std::string_view row : split_lines(earlier)) {
    if (parse_number(row.substr(0, row.find(','))).value_or(number_) < number_)
      text += std::string(row) + "\n";
  }
  write_text_file(file, text + csv_row(values));
}

void Shapes::move_walls(const Case& finished) const {
  const WearSettings& wear = *clean_.wear;
  const double before = hours_of(number_), hours = (wear.hours - before) / (wear.updates - number_);
  if (hours <= 1e-9 * before)
    throw InputError("{}: the {:g} hours have passed already. Raise the duration with the updates",
                     wear.where, before);
  if (const double drift = number_ == 0 ? drift_of_forces(folder_, finished) : 0; drift > 0.02) {
    warnings_.give({fmt::format(
        "{}: the force on a clean body changed by {:.2g}% while it was sampled. That drift will look "
        "like an effect of the wear. Raise time.end",
        wear.where, 100 * drift)});
  }
  std::vector<Block> blocks = clean_.blocks;
  const char* reason = "bad_mesh";
  try {
    for (const int block : wear.bodies) {
      const ClosedPolygon wall = wall_of(finished.blocks[block]);
      const std::vector<double> depths = smoothed_depths(wall, read_growth(folder_, finished, block, hours));
      if (const double part = advance_over_radius(wall, depths); part > 0.25) {
        warnings_.give({fmt::format(
            "{}: in one update the wall of block '{}' moves by {:.2g} of its radius of curvature, "
            "so its shape is rough. Raise wear.updates",
            wear.where, blocks[block].name, part)});
      }
      const std::optional<ClosedPolygon> moved =
          displaced_wall(wall, depths, edge_radius_for(wall_of(clean_.blocks[block])),
                         "the wall of block '" + blocks[block].name + "'");
      if (!moved || moved->area() < 0.02 * wall_of(clean_.blocks[block]).area()) {
        reason = "worn_through";
        throw InputError("the body of block '{}' is worn through", blocks[block].name);
      }
      mesh_wall(blocks[block], *moved);
      compute_metrics(blocks[block]);
    }
    reason = "passage_closed";
    Domain(blocks, clean_.span, 1).start_at(finished.time.end);
  } catch (const InputError& error) {
    mark_as_stopped(folder_, reason);
    throw RunError(
        "{}: the run ends at {:.6g} hours, as the next {:.6g} leave no shape that can be run. All results so "
        "far are kept. To get nearer to that time, raise wear.updates and --resume. The cause is: {}",
        wear.where, before, hours, error.what());
  }
  for (const int block : wear.bodies) write_wall(block, number_ + 1, before + hours, wall_of(blocks[block]));
}

void Shapes::put_run_aside() const {
  const Path draft = draft_of(folder_of(number_));
  create_directories(draft);
  if (exists(folder_ / "case.yaml")) copy_whole_file(folder_ / "case.yaml", draft / "case.yaml");
  for (const Path& file : files_of_run(folder_)) rename(file, draft / file.filename());
  rename(draft, folder_of(number_));
}

}  // namespace khamsin
