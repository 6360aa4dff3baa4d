#include "solver/output/walls/wall_maps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "grids/walls/wall_mesh.hpp"
#include "solver/output/files/xdmf.hpp"

namespace khamsin {
namespace {

std::string map_line(std::vector<double> leading, const std::vector<double>& row) {
  leading.insert(leading.end(), row.begin(), row.end());
  return csv_row(leading);
}

bool is_from_format_2(const Impact& impact) { return impact.dust.mass == 0 && impact.dust.release_time == 0; }

}  // namespace

WallMaps::WallMaps(const Case& setup, const Domain& domain, bool is_root)
    : setup_(setup),
      domain_(domain),
      names_(wall_names(domain.blocks)),
      sheets_(list_wall_sheets(domain, is_root)),
      rate_start_(setup.statistics ? setup.statistics->start : HUGE_VAL) {
  for (const WallSheet& sheet : sheets_) first_bin_.push_back(first_bin_.back() + size_of(sheet.areas));
  sums_.resize(first_sum(count_of(setup.particles.groups), 0, 0));
  for (std::vector<double>& of_rate : rate_sums_) of_rate.resize(has_rates() ? sums_.size() : 0);
}

std::vector<double> WallMaps::areas() const {
  std::vector<double> of_walls(names_.size());
  for (const WallSheet& sheet : sheets_) {
    for (const double area : sheet.areas) of_walls[sheet.wall] += area;
  }
  return of_walls;
}

bool WallMaps::has_rates() const {
  return !sheets_.empty() && std::ranges::any_of(setup_.particles.groups, &GroupSettings::is_stream);
}

void WallMaps::save_or_load(Archive& archive, double time) {
  archive.list_of_root("output/wall_maps", sums_);
  if (archive.is_loading()) knows_deposits_ = archive.has("output/first_hits");
  if (!has_rates() || !archive.has("output/wall_map_start")) return;
  double saved = rate_start_;
  archive.numbers("output/wall_map_start", saved);
  const bool is_format_2 = !archive.has("output/dust_erosion");
  archive.list_of_root(is_format_2 ? "output/wall_map_rates" : "output/dust_erosion",
                       rate_sums_[eroded_dust]);
  if (knows_deposits_) {
    archive.list_of_root("output/dust_deposit", rate_sums_[deposited_dust]);
    archive.list_of_root("output/first_hits", rate_sums_[first_hits]);
  }
  // Hits that are past cannot be counted again.
  if (rate_start_ < time) rate_start_ = lesser(saved, time);
  for (std::size_t first = 0; first < sums_.size(); first += sums_per_bin) {
    double* const bin = &rate_sums_[eroded_dust][first];
    // Format 2 has the squares of the whole run, and then the sum and the squares of the hits since the
    // start.
    if (is_format_2)
      std::ranges::copy(std::array{sums_[first + eroded_mass], bin[0], bin[1], bin[2], bin[1], bin[2]}, bin);
    for (int rate = 0; rate < rates && saved != rate_start_; ++rate)
      std::fill_n(&rate_sums_[rate][first + rate_sum(RateWindow::hits_since_start)], 4, 0.0);
  }
}

void WallMaps::convert_rates(const std::vector<double>& earlier_dust) {
  for (Index n = 0; n < size_of(rate_sums_[eroded_dust]); ++n)
    rate_sums_[eroded_dust][n] *= std::pow(earlier_dust[n / first_sum(1, 0, 0)], 1 + n % 2);
}

std::vector<std::string> WallMaps::map_columns(int group, std::vector<std::string> leading) const {
  leading.insert(leading.end(), {"area", "hits", "mean_speed", "mean_angle", "impact_mass", "deposited_mass",
                                 "eroded_mass", "deposited_mass_per_area", "eroded_mass_per_area"});
  const bool is_dust = setup_.particles.groups[group].concentration > 0;
  if (is_dust) leading.insert(leading.end(), {"erosion_mm_per_hour", "erosion_mm_per_hour_error"});
  if (is_dust && knows_deposits_)
    leading.insert(leading.end(), {"deposit_mm_per_hour", "deposit_mm_per_hour_error"});
  if (has_efficiency(group))
    leading.insert(leading.end(), {"collection_efficiency", "collection_efficiency_error"});
  return leading;
}

Index WallMaps::first_sum(const Impact& impact) const {
  const auto first = std::ranges::find(sheets_, impact.wall, &WallSheet::wall);
  const int sheet = static_cast<int>(first - sheets_.begin());
  if (!is_end(first->side)) {
    const Node cell{lesser(static_cast<int>(impact.along), first->shape.cells(0) - 1),
                    domain_.span.is_averaged() ? 0 : domain_.span.view().cell(impact.position.z)};
    return first_sum(impact.group, sheet, first->cell_index(cell));
  }
  // Where blocks overlap, the particle may have been in either.
  const std::vector<ComponentGrid>& grids = domain_.composite().components;
  const Location at =
      domain_.frames.any_moves() ? Location{} : locate_on_end(domain_, in_plane(impact.position));
  const Index cell =
      at.block >= 0 ? grids[at.block].cell_index(at.coordinates) : static_cast<Index>(impact.along);
  int block = count_of(grids) - 1;
  while (grids[block].first_cell > cell) --block;
  return first_sum(
      impact.group, sheet + block,
      sheets_[sheet + block].cell_index(grids[block].shape.node(cell - grids[block].first_cell)));
}

Hit WallMaps::hit_of(const Impact& impact) const {
  const std::optional<Expression>& wall_temperature =
      setup_.erosion[impact.group][impact.wall].wall_temperature;
  const Vec3 contact = impact.position - impact.diameter / 2 * impact.normal;
  return {norm(impact.relative_velocity()), impact_angle(impact.relative_velocity(), impact.normal),
          impact.diameter, impact.temperature,
          wall_temperature ? (*wall_temperature)(
                                 in_space(domain_.output_position(in_plane(contact)), contact.z), impact.time)
                                 .value
                           : 0};
}

void WallMaps::add_to_rate(Rate rate, Index first, const Impact& impact, double amount) {
  const GroupSettings& group = setup_.particles.groups[impact.group];
  if (!group.is_stream()) return;
  const Release& release = group.releases.front();
  const double released = group.concentration == 0
                              ? release.start + (static_cast<double>(impact.id) + 0.5) * release.interval
                          : is_from_format_2(impact) ? impact.time
                                                     : impact.dust.release_time;
  const double times[] = {HUGE_VAL, impact.time, released};
  for (Index window = 0; window < 3; ++window) {
    if (times[window] < rate_start_) continue;
    rate_sums_[rate][first + 2 * window] += amount;
    rate_sums_[rate][first + 2 * window + 1] += square(amount);
  }
}

double WallMaps::add(const Impact& impact, double earlier_dust) {
  const GroupSettings& group = setup_.particles.groups[impact.group];
  const ErosionLaw& erosion = setup_.erosion[impact.group][impact.wall];
  const double mass = group.weight(impact.diameter) * group.model.mass(impact.diameter),
               dust = is_from_format_2(impact) ? earlier_dust * mass : impact.dust.mass;
  const Hit hit = hit_of(impact);
  const Index first = first_sum(impact);
  double* const bin = &sums_[first];
  bin[hits] += 1;
  bin[speed] += hit.speed;
  bin[angle] += hit.angle * 180 / pi;
  bin[impact_mass] += mass;
  if (impact.deposited) bin[deposited_mass] += mass;
  if (impact.deposited) add_to_rate(deposited_dust, first, impact, dust);
  if (impact.bounce == 0) add_to_rate(first_hits, first, impact, mass);
  const double wear = erosion.wear && mass > 0 ? erosion.wear(hit) : 0;
  if (hit.speed > erosion.fastest || impact.diameter < erosion.smallest || impact.diameter > erosion.largest)
    warnings_.insert(erosion.beyond_range);
  if (std::isfinite(wear)) {
    bin[eroded_mass] += mass * greater(wear, 0.0);
    add_to_rate(eroded_dust, first, impact, dust * greater(wear, 0.0));
    return greater(wear, 0.0);
  }
  if (fault_.empty()) {
    fault_ = fmt::format(
        "{}: the erosion formula of wall {} has no value for a hit of group '{}' at time {:.6g}, with speed "
        "= {:.6g}, "
        "degrees = {:.6g} and diameter = {:.6g}. Such hits have counted as no wear. Mend the formula, and "
        "continue with "
        "--resume",
        group.where, names_[impact.wall], group.name, impact.time, hit.speed, hit.angle * 180 / pi,
        impact.diameter);
  }
  return 0;
}

std::array<double, 2> WallMaps::rate_of(Rate rate, int group, int sheet, Index first_cell, Index cells,
                                        double scale) const {
  double sum = 0, squares = 0;
  for (Index cell = first_cell; cell < first_cell + cells; ++cell) {
    const Index first = first_sum(group, sheet, cell) + rate_sum(exposures_[group].window);
    sum += rate_sums_[rate][first];
    squares += rate_sums_[rate][first + 1];
  }
  if (!std::isfinite(scale)) return {};  // there is no area, no law or no dust yet
  return {scale * sum, scale * std::sqrt(squares)};
}

std::vector<double> WallMaps::map_row(int group, int sheet, Index first_cell, Index cells) const {
  double area = 0, bin[sums_per_bin] = {};
  for (Index cell = first_cell; cell < first_cell + cells; ++cell) {
    area += sheets_[sheet].areas[cell];
    for (int sum = 0; sum < sums_per_bin; ++sum) bin[sum] += sums_[first_sum(group, sheet, cell) + sum];
  }
  const double count = greater(bin[hits], 1.0);
  const auto per_area = [&](double mass) { return area > 0 ? mass / area : 0; };
  std::vector<double> row{area,
                          bin[hits],
                          bin[speed] / count,
                          bin[angle] / count,
                          bin[impact_mass],
                          bin[deposited_mass],
                          bin[eroded_mass],
                          per_area(bin[deposited_mass]),
                          per_area(bin[eroded_mass])};
  const auto add_rate = [&](Rate rate, double scale) {
    std::ranges::copy(rate_of(rate, group, sheet, first_cell, cells, scale / area), std::back_inserter(row));
  };
  if (setup_.particles.groups[group].concentration > 0) {
    const ErosionLaw& law = setup_.erosion[group][sheets_[sheet].wall];
    const double to_mm_per_hour = 1e3 * setup_.scales.length / exposures_[group].hours;
    add_rate(eroded_dust, to_mm_per_hour / law.wall_density);
    if (knows_deposits_) add_rate(deposited_dust, to_mm_per_hour / law.deposit_density);
  }
  if (has_efficiency(group)) add_rate(first_hits, 1 / exposures_[group].flux);
  return row;
}

std::vector<Index> WallMaps::shown_cells(int sheet) const {
  std::vector<Index> shown;
  for (Index cell = 0; cell < size_of(sheets_[sheet].areas); ++cell) {
    bool is_shown = sheets_[sheet].areas[cell] > 0;
    for (int group = 0; group < count_of(setup_.particles.groups); ++group)
      is_shown = is_shown || sums_[first_sum(group, sheet, cell) + hits] > 0;
    if (is_shown) shown.push_back(cell);
  }
  return shown;
}

std::string WallMaps::table_of_side(int group, int sheet) const {
  const WallSheet& side = sheets_[sheet];
  std::string text = csv_header(map_columns(group, {"x", "y", "arc_length"}));
  double arc = 0;
  for (int n = 0; n < side.shape.cells(0); ++n) {
    const std::vector<double> row = map_row(group, sheet, side.cell_index({n, 0}), side.shape.cells(1));
    const Vec2 middle = side_segment(domain_.blocks[side.block], side.side, n).point(0.5);
    const double length = row.front() / domain_.span.length;
    text += map_line({middle.x, middle.y, arc + length / 2}, row);
    arc += length;
  }
  return text;
}

std::string WallMaps::table_of_end(int group, int wall) const {
  std::string text = csv_header(map_columns(group, {"x", "y"}));
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) {
    if (sheets_[sheet].wall != wall) continue;
    for (const Index cell : shown_cells(sheet)) {
      Vec2 middle;
      for (const Index corner : sheets_[sheet].corners(cell))
        middle += 0.25 * domain_.blocks[sheets_[sheet].block].position(sheets_[sheet].shape.node(corner));
      middle = domain_.output_position(middle);
      text += map_line({middle.x, middle.y}, map_row(group, sheet, cell, 1));
    }
  }
  return text;
}

std::string WallMaps::write_sheet(int sheet, Hdf5File& file) const {
  const std::vector<Index> shown = shown_cells(sheet);
  sheets_[sheet].write_mesh(shown, file);
  std::string attributes;
  const auto write = [&](const std::string& variable, const std::vector<double>& values) {
    const std::string dataset = sheets_[sheet].name + "/" + variable;
    file.write_whole(dataset, {size_of(shown)}, values);
    attributes +=
        xdmf::attribute(variable, xdmf::data("wall_maps.h5:/" + dataset, size_of(shown)), 1, "Cell");
  };
  for (int group = 0; group < count_of(setup_.particles.groups); ++group) {
    const std::vector<std::string> names = map_columns(group);
    std::vector<std::vector<double>> columns(names.size());
    for (const Index cell : shown) {
      const std::vector<double> row = map_row(group, sheet, cell, 1);
      for (std::size_t column = 0; column < names.size(); ++column) columns[column].push_back(row[column]);
    }
    if (group == 0) write(names.front(), columns.front());
    for (std::size_t column = 1; column < names.size(); ++column)
      write(setup_.particles.groups[group].name + "." + names[column], columns[column]);
  }
  return sheets_[sheet].describe("wall_maps.h5", size_of(shown), attributes);
}

Figures WallMaps::peak_wear() const {
  const bool by_rate = std::ranges::any_of(
      setup_.particles.groups, [](const GroupSettings& group) { return group.concentration > 0; });
  const std::string name = by_rate ? "erosion_mm_per_hour" : "eroded_mass_per_area";
  const auto erosion_of = [&](int sheet, Index cell) {
    std::array<double, 2> sum{};
    for (int group = 0; group < count_of(setup_.particles.groups); ++group) {
      if (sums_[first_sum(group, sheet, cell) + eroded_mass] == 0) continue;
      const std::vector<std::string> names = map_columns(group);
      const std::size_t column = std::ranges::find(names, name) - names.begin();
      if (column == names.size()) continue;
      const std::vector<double> row = map_row(group, sheet, cell, 1);
      sum = {sum[0] + row[column], by_rate ? std::hypot(sum[1], row[column + 1]) : 0};
    }
    return sum;
  };
  std::vector<Figures> of_walls(names_.size());
  std::vector<double> highest(names_.size());
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) {
    const WallSheet& surface = sheets_[sheet];
    for (Index cell = 0; cell < size_of(surface.areas); ++cell) {
      const auto [erosion, error] = erosion_of(sheet, cell);
      if (erosion <= highest[surface.wall]) continue;
      highest[surface.wall] = erosion;
      Vec3 middle;
      for (const Index corner : surface.corners(cell)) middle += 0.25 * surface.points[corner];
      const std::string path = "/peak_wear/" + names_[surface.wall] + "/";
      of_walls[surface.wall] = {
          {path + name, erosion}, {path + "x", middle.x}, {path + "y", middle.y}, {path + "z", middle.z}};
      if (by_rate) of_walls[surface.wall].emplace_back(path + name + "_error", error);
    }
  }
  Figures all;
  for (const Figures& figures : of_walls) all.insert(all.end(), figures.begin(), figures.end());
  return all;
}

void WallMaps::write(const Path& folder, double time) {
  if (sheets_.empty()) return;
  for (int wall = 0; wall < count_of(names_); ++wall) {
    for (int group = 0; group < count_of(setup_.particles.groups); ++group) {
      write_text_file(
          folder / fmt::format("wall_map.{}.{}.csv", names_[wall], setup_.particles.groups[group].name),
          !is_end(sheets_[wall].side) ? table_of_side(group, wall) : table_of_end(group, wall));
    }
  }
  Hdf5File file = Hdf5File::create(folder / "wall_maps.h5");
  file.set_attribute("time", {time});
  std::string grids;
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) grids += write_sheet(sheet, file);
  file.commit();
  write_text_file(folder / "wall_maps.xdmf", xdmf::instant(time, grids));
}

}  // namespace khamsin
