#include "grids/warp/warp.hpp"

#include <algorithm>

#include "kernels/errors/error.hpp"

namespace khamsin {

WarpFormula Warp::Data::add(const Expression& formula) {
  const std::vector<Instruction>& own = formula.instructions();
  const WarpFormula added{count_of(instructions), count_of(instructions) + count_of(own)};
  instructions.insert(instructions.end(), own.begin(), own.end());
  return added;
}

void Warp::Data::link_tables() {
  tables.instructions = view_of(instructions);
  tables.map = view_of(map);
  tables.radii = view_of(radii);
  tables.rows = view_of(rows);
  tables.twist_coefficients = view_of(twist_coefficients);
}

Warp::Warp(const std::array<Expression, 3>& map, std::string where) {
  const auto data = std::make_shared<Data>();
  data->where = std::move(where);
  const std::optional<VectorFormula> formula = VectorFormula::of(map);
  if (!formula)
    throw InputError("{}: the formulas have too many terms in common. Simplify them", data->where);
  data->map = formula->assignments;
  std::ranges::copy(formula->results, data->tables.map_results);
  data->link_tables();
  data_ = data;
}

Warp::Warp(const AnnulusShape& annulus, const std::vector<RowTwist>& rows, std::string where) {
  constexpr int intervals = 4096;  // between which cubics follow a smooth wall almost to round-off
  const auto data = std::make_shared<Data>();
  data->where = std::move(where);
  data->passages = annulus.passages;
  const auto [low, high] = annulus.x_range;
  data->tables.annulus = {2 * pi / (annulus.passages * annulus.period), 1 / annulus.span, low,
                          intervals / (high - low)};
  for (int n = 0; n <= intervals; ++n)
    data->radii.push_back(annulus.radii(std::lerp(low, high, 1.0 * n / intervals)));
  for (const RowTwist& row : rows) {
    data->rows.push_back({row.lattice, size_of(data->twist_coefficients), data->add(row.travel)});
    std::ranges::copy(row.coefficients, std::back_inserter(data->twist_coefficients));
  }
  data->link_tables();
  data_ = data;
}

bool Warp::moves_within(Vec2 x_range) const {
  return exists() && std::ranges::any_of(data_->rows, [&](const TwistedRow& row) {
           const auto first = data_->instructions.begin();
           return row.lattice.first_x < x_range.y && x_range.x < row.lattice.last_x() &&
                  std::count(first + row.travel.first, first + row.travel.end, Instruction{Operation::time}) >
                      0;
         });
}

DeviceWarp::DeviceWarp(const Warp& warp) {
  if (!warp.exists()) return;
  const Warp::Data& data = *warp.data_;
  instructions_ = DeviceBuffer(data.instructions);
  map_ = DeviceBuffer(data.map);
  radii_ = DeviceBuffer(data.radii);
  twist_coefficients_ = DeviceBuffer(data.twist_coefficients);
  rows_ = DeviceBuffer(data.rows);
  const int* const results = data.tables.map_results;
  tables_ = DeviceBuffer(std::vector<WarpTables<Memory::device>>{{instructions_.view(),
                                                                  map_.view(),
                                                                  {results[0], results[1], results[2]},
                                                                  data.tables.annulus,
                                                                  radii_.view(),
                                                                  rows_.view(),
                                                                  twist_coefficients_.view()}});
}

}  // namespace khamsin
