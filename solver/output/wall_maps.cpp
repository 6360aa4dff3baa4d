#include "solver/output/wall_maps.hpp"

#include <fmt/format.h>

#include "solver/output/hdf5_file.hpp"
#include "solver/output/xdmf.hpp"

namespace khamsin {
namespace {

const std::vector<std::string>& map_columns() {
  static const std::vector<std::string> columns{"x",
                                                "y",
                                                "arc_length",
                                                "area",
                                                "hits",
                                                "mean_speed",
                                                "mean_angle",
                                                "impact_mass",
                                                "deposited_mass",
                                                "eroded_mass",
                                                "deposited_mass_per_area",
                                                "eroded_mass_per_area"};
  return columns;
}
constexpr std::size_t first_mapped_column = 4;

/// The wall as a strip of quadrilaterals over the span.
void write_strip(const Block& block, int side, int bins, double span, const std::string& name,
                 Hdf5File& file) {
  std::vector<double> points;
  std::vector<Index> cells;
  for (int n = 0; n <= bins; ++n) {
    const Vec2 at = block.position(block.shape.on_side(side, n));
    const Index first = Index{2} * n;
    points.insert(points.end(), {at.x, at.y, 0, at.x, at.y, span});
    if (n < bins) cells.insert(cells.end(), {first, first + 2, first + 3, first + 1});
  }
  file.write_whole(name + "/points", {size_of(points) / 3, 3}, points);
  file.write_whole(name + "/cells", {bins, 4}, cells);
}

}  // namespace

WallMaps::WallMaps(const Case& setup, const Domain& domain)
    : setup_(setup), domain_(domain), walls_(list_walls(domain.blocks)) {
  for (const WallSide& wall : walls_)
    first_bin_.push_back(first_bin_.back() +
                         domain.blocks[wall.block].shape.cells(1 - normal_axis(wall.side)));
  sums_.resize(first_sum(count_of(setup.particles.groups), 0, 0));
}

void WallMaps::add(const Impact& impact) {
  const GroupSettings& group = setup_.particles.groups[impact.group];
  const ErosionLaw& erosion = setup_.erosion[impact.group][impact.wall];
  const double mass = group.weight * group.model.mass(impact.diameter),
               radians = impact_angle(impact.relative_velocity(), impact.normal),
               impact_speed = norm(impact.relative_velocity());
  double* const bin = &sums_[first_sum(impact.group, impact.wall,
                                       lesser(static_cast<int>(impact.along), bins(impact.wall) - 1))];
  bin[hits] += 1;
  bin[speed] += impact_speed;
  bin[angle] += radians * 180 / pi;
  bin[impact_mass] += mass;
  if (impact.deposited) bin[deposited_mass] += mass;
  const double wear = erosion && mass > 0 ? erosion(impact_speed, radians, impact.diameter) : 0;
  if (std::isfinite(wear)) {
    bin[eroded_mass] += mass * greater(wear, 0.0);
  } else if (fault_.empty()) {
    fault_ = fmt::format(
        "{}: the erosion formula of wall {} has no value for a hit of group '{}' at time {:.6g}, with speed "
        "= {:.6g}, "
        "degrees = {:.6g} and diameter = {:.6g}. Such hits have counted as no wear. Mend the formula, and "
        "continue with "
        "--resume",
        group.place, wall_name(domain_.blocks, walls_[impact.wall]), group.name, impact.time, impact_speed,
        radians * 180 / pi, impact.diameter);
  }
}

std::vector<std::vector<double>> WallMaps::table(int group, int wall) const {
  std::vector<std::vector<double>> rows;
  double arc = 0;
  for (int n = 0; n < bins(wall); ++n) {
    const WallSegment segment = side_segment(domain_.blocks[walls_[wall].block], walls_[wall].side, n);
    const double length =
                     (norm(segment.tangent(0)) + 4 * norm(segment.tangent(0.5)) + norm(segment.tangent(1))) /
                     6,
                 area = length * domain_.span.length;
    const double* const bin = &sums_[first_sum(group, wall, n)];
    const double count = greater(bin[hits], 1.0);
    rows.push_back({segment.point(0.5).x, segment.point(0.5).y, arc + length / 2, area, bin[hits],
                    bin[speed] / count, bin[angle] / count, bin[impact_mass], bin[deposited_mass],
                    bin[eroded_mass], bin[deposited_mass] / area, bin[eroded_mass] / area});
    arc += length;
  }
  return rows;
}

void WallMaps::write(const Path& folder, double time) const {
  if (walls_.empty()) return;
  Hdf5File file = Hdf5File::create(folder / "wall_maps.h5");
  file.set_attribute("time", {time});
  std::string grids;
  for (int wall = 0; wall < count_of(walls_); ++wall) {
    const std::string name = wall_name(domain_.blocks, walls_[wall]), source = "wall_maps.h5:/" + name;
    write_strip(domain_.blocks[walls_[wall].block], walls_[wall].side, bins(wall), domain_.span.length, name,
                file);
    std::string attributes;
    for (int group = 0; group < count_of(setup_.particles.groups); ++group) {
      const std::string& group_name = setup_.particles.groups[group].name;
      const std::vector<std::vector<double>> rows = table(group, wall);
      std::string text = csv_header(map_columns());
      for (const std::vector<double>& row : rows) text += csv_row(row);
      write_text_file(folder / fmt::format("wall_map.{}.{}.csv", name, group_name), text);

      for (std::size_t column = first_mapped_column; column < map_columns().size(); ++column) {
        std::vector<double> values(rows.size());
        for (std::size_t n = 0; n < rows.size(); ++n) values[n] = rows[n][column];
        const std::string variable = group_name + "." + map_columns()[column];
        file.write_whole(fmt::format("{}/{}", name, variable), {bins(wall)}, values);
        attributes += xdmf::attribute(
            variable, xdmf::data(fmt::format("{}/{}", source, variable), bins(wall)), 1, "Cell");
      }
    }
    grids += xdmf::grid(name, bins(wall), 4, xdmf::data(source + "/cells", bins(wall), 4, "Int"),
                        xdmf::data(source + "/points", 2 * (bins(wall) + Index{1}), 3), attributes);
  }
  file.commit();
  write_text_file(folder / "wall_maps.xdmf", xdmf::time_series(xdmf::instant(time, grids)));
}

}  // namespace khamsin
