#include "solver/input/tables/size_file.hpp"

#include <functional>
#include <regex>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/input/tables/size_columns.hpp"

namespace khamsin {
namespace {

/// Whether the two are the lower and the upper edges of the same classes.
bool are_edges(const SizeColumn& lower, const SizeColumn& upper) {
  const auto follows = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::equal(a.begin() + 1, a.end(), b.begin(),
                      [](double x, double y) { return std::abs(x - y) <= 2e-3 * x; });
  };
  return lower.may_be_diameter() &&
         (lower.rises() ? follows(lower.values, upper.values) : follows(upper.values, lower.values));
}

/// One table, read as a distribution.
class SizeReading {
 public:
  SizeTable sizes;
  std::vector<std::string> notes;

  /// Throws if it is none, or can be read in several ways.
  SizeReading(const NumberTable& table, const std::string& file_name, const SizeChoices& choices)
      : table_(&table), choices_(&choices), where_(fmt::format("{}:{}", file_name, table.first_line)) {
    if (table.broken_line > 0)
      throw InputError("{}:{}: this row breaks the table. Mend it, or remove it", file_name,
                       table.broken_line);
    for (const NumberColumn& column : table.columns) columns_.push_back(as_sizes({column}));
    choices.columns.empty() ? choose_columns() : take_columns();
    const SizeColumn& shares = columns_[shares_];
    if (shares.has_other_basis() && !choices.basis)
      throw InputError(
          "{}: the shares are of surface, length or intensity. Export those of volume or of number", where_);
    sizes.basis = choices.basis.value_or(shares.basis().value_or(basis_in_remarks()));
    const std::string how = is_by_class() ? add_up_classes() : take_cumulative();
    sizes.unit = columns_[lower_].unit().empty() ? columns_[upper_].unit() : columns_[lower_].unit();
    // A heading that stands over both edges may have its unit in a cell of its own.
    if (sizes.unit.empty() && lower_ != upper_ && upper_ + 1 < shares_)
      sizes.unit = columns_[upper_ + 1].unit();
    sizes.unit_in_remarks = unit_in_remarks();
    const std::string& unit = sizes.unit.empty() ? sizes.unit_in_remarks : sizes.unit;
    complete();
    notes.push_back(fmt::format(
        "{}: the diameters are those of column {}, and the shares {} those of column {}. They are by {}, "
        "with a median of {:.4g}{}{}",
        where_, diameters_ + 1, how, shares_ + 1, sizes.basis == SizeBasis::mass ? "mass" : "number",
        median(), unit.empty() ? "" : " ", unit));
    if (choices.basis && shares.basis() && choices.basis != shares.basis())
      notes.push_back(fmt::format("{}: the case's 'by' overrules the heading '{}'", where_, shares.heading));
    for (const int line : table.left_out)
      notes.push_back(
          fmt::format("{}:{}: this line is left out, as it is no row of the table", file_name, line));
  }

  int line() const { return table_->first_line; }
  bool names_sizes() const { return columns_[lower_].names_size() || columns_[upper_].names_size(); }
  bool has_chosen_basis() const {
    return !choices_->basis || columns_[shares_].basis().value_or(basis_in_remarks()) == choices_->basis;
  }
  Index rows() const { return size_of(columns_[0].values); }
  double median() const {
    const auto above =
        std::ranges::find_if(sizes.rows, [](const Quantile& row) { return row.fraction >= 0.5; });
    if (above == sizes.rows.begin()) return above->diameter;
    const Quantile below = above[-1];
    return below.diameter * std::pow(above->diameter / below.diameter,
                                     (0.5 - below.fraction) / (above->fraction - below.fraction));
  }

 private:
  /// Turns phi units and radii into diameters, and tells the rows "<45" and "45" apart.
  SizeColumn as_sizes(SizeColumn column) const {
    if (column.is_phi()) {
      for (double& value : column.values) value = std::exp2(-clamped(value, -100.0, 100.0));
      column.heading = "size (mm)";
    } else if (column.says("radius") && !column.says("diam")) {
      for (double& value : column.values) value *= 2;
      column.heading += " size";
    }
    std::vector<double>& values = column.values;
    if (!columns_.empty()) return column;
    const bool rises = values.front() < values.back();
    double &least = rises ? values.front() : values.back(), &most = rises ? values.back() : values.front();
    if (table_->has_below && std::ranges::count(values, least) == 2) least = 0;
    if (table_->has_above && std::ranges::count(values, most) == 2) most *= std::numbers::sqrt2;
    return column;
  }

  SizeBasis basis_in_remarks() const {
    static const std::regex by_number(
        R"(\b(base|basis|weighting|(distribution|result|analysis) type|distribution|by|mode)\W{1,4}(number|count)\b|\bnumber[ -](distribution|weighted|based|basis)|(^|\n)\W{0,3}number\W{0,8}\n)");
    return std::regex_search(lower_case(table_->remarks), by_number) ? SizeBasis::number : SizeBasis::mass;
  }

  std::string unit_in_remarks() const {
    static const std::regex of_sizes(R"((size|diameter|opening|aperture)s?,? (are )?(in |[(\[])\S+)");
    const std::string remarks = lower_case(table_->remarks);
    std::smatch found;
    return std::regex_search(remarks, found, of_sizes) ? SizeColumn{{found.str(), {}}}.unit() : "";
  }

  void find_upper_edges() {
    upper_ = lower_;
    for (int n = 0; n < count_of(columns_) && columns_.size() > 2; ++n) {
      if (n != lower_ && are_edges(columns_[lower_], columns_[n])) upper_ = n;
      if (n != lower_ && upper_ == lower_ && are_edges(columns_[n], columns_[lower_])) lower_ = n;
    }
  }

  void take_columns() {
    if (std::ranges::max(choices_->columns) >= count_of(columns_))
      throw InputError("{}: the table has {} columns. Give two of them under 'columns'", where_,
                       columns_.size());
    lower_ = upper_ = choices_->columns[0];
    shares_ = choices_->columns[1];
    const SizeColumn shares{{"", columns_[shares_].values}};
    if (!shares.may_be_cumulative()) find_upper_edges();
    if (!SizeColumn{{"size", columns_[lower_].values}}.may_be_diameter() || !shares.may_be_share())
      throw InputError("{}: columns {} and {} are not diameters in order and their shares. Choose others",
                       where_, lower_ + 1, shares_ + 1);
  }

  /// How well a column serves as the shares; negative if it cannot.
  int merit(const SizeColumn& column) const {
    const bool is_cumulative =
        column.may_be_cumulative() && (choices_->shares.empty() || choices_->shares == "cumulative");
    if (!is_cumulative && !column.may_be_by_class() && (choices_->shares.empty() || !column.may_be_share()))
      return -1;
    const bool is_of_basis = column.basis().value_or(choices_->basis.value_or(SizeBasis::mass)) ==
                                 choices_->basis.value_or(SizeBasis::mass) &&
                             !column.has_other_basis();
    const bool is_whole = is_cumulative ? SizeColumn::is_whole(column.largest()) : column.may_be_by_class();
    return (is_of_basis ? (choices_->basis ? 32 : 8) : 0) + (is_whole ? 16 : 0) + (is_cumulative ? 4 : 0) +
           (is_cumulative && column.rises() == columns_[lower_].rises() ? 2 : 0) + (column.basis() ? 1 : 0);
  }

  void choose_columns() {
    const auto first_that = [&](const auto& test) {
      return static_cast<int>(std::ranges::find_if(columns_,
                                                   [&](const SizeColumn& one) {
                                                     return one.may_be_diameter() && !one.is_mesh() &&
                                                            test(one);
                                                   }) -
                              columns_.begin());
    };
    lower_ = first_that([](const SizeColumn& one) { return one.names_size(); });
    if (lower_ == count_of(columns_) && std::ranges::any_of(columns_, &SizeColumn::is_mesh)) {
      throw InputError(
          "{}: the sizes are mesh numbers, whose openings depend on the standard. Give the openings in mm or "
          "um",
          where_);
    }
    if (lower_ == count_of(columns_) && std::ranges::any_of(columns_, &SizeColumn::is_of_shape))
      throw InputError("{}: this is a table of shapes. Export one of sizes", where_);
    if (lower_ == count_of(columns_)) lower_ = first_that([](const SizeColumn& /*any*/) { return true; });
    if (lower_ == count_of(columns_))
      throw InputError(
          "{}: no column has diameters that rise or fall from row to row. Sort the rows, and remove repeats",
          where_);
    find_upper_edges();
    std::vector<int> merits(columns_.size(), -1);
    for (int n = 0; n < count_of(columns_); ++n) {
      if (n == lower_ || n == upper_) continue;
      if (n > lower_ && names_sizes() && columns_[n].heading == columns_[lower_].heading)
        throw InputError("{}: column {} has the sizes of another sample. Choose one with 'columns'", where_,
                         n + 1);
      merits[n] = merit(columns_[n]);
    }
    shares_ = static_cast<int>(std::ranges::max_element(merits) - merits.begin());
    if (merits[shares_] < 0 && !table_->left_out.empty()) {
      throw InputError(
          "{}: the shares are neither cumulative nor whole without line {}, which is no row of numbers. Mend "
          "it",
          where_, table_->left_out[0]);
    }
    if (merits[shares_] < 0) {
      throw InputError(
          "{}: no column is cumulative, and none has shares by class that add up to 1 or to 100. Export the "
          "share below each diameter",
          where_);
    }
    const auto rivals = std::ranges::count(merits, merits[shares_]) - 1;
    if (rivals > 0 && table_->has_records) {
      throw InputError(
          "{}: the file has {} records. Give 'columns: [1, 2]' for the first, [1, 3] for the second, and so "
          "on",
          where_, rivals + 1);
    }
    if (rivals > 0)
      notes.push_back(fmt::format(
          "{}: {} more column(s) could be the shares. The first is taken, and 'columns' chooses another",
          where_, rivals));
  }

  bool has_pan() const { return std::ranges::min(columns_[lower_].values) == 0; }

  bool is_by_class() const {
    const SizeColumn& shares = columns_[shares_];
    if (!choices_->shares.empty()) return choices_->shares != "cumulative";
    if (!SizeColumn{{"", shares.values}}.may_be_cumulative()) return true;
    if (shares.says_cumulative() || SizeColumn::is_whole(shares.largest())) return false;
    if (shares.may_be_by_class() &&
        (has_pan() || lower_ != upper_ || shares.says(R"(\bin\b|class|diff|freq|each|individual|\bp[03])")))
      return true;
    if (shares.may_be_by_class() ||
        (shares.says("retain") && shares.sum() < (shares.largest() > 1 ? 100 : 1)))
      throw InputError(
          "{}: column {} could be cumulative or by class. Give 'shares', or add the row of the pan", where_,
          shares_ + 1);
    return false;
  }

  std::string take_cumulative() {
    const SizeColumn& shares = columns_[shares_];
    if (!SizeColumn{{"", shares.values}}.may_be_cumulative()) {
      throw InputError(
          "{}: column {} does not rise or fall to 1 or to 100, so it is not cumulative. Choose another with "
          "'columns'",
          where_, shares_ + 1);
    }
    const bool is_oversize = shares.rises() != columns_[lower_].rises();
    if (is_oversize && shares.says_below() && choices_->columns.empty()) {
      throw InputError(
          "{}: the share '{}' falls as the size rises. If the sizes are mesh numbers, give the openings in "
          "mm or um",
          where_, shares.heading);
    }
    diameters_ = is_oversize ? lower_ : upper_;
    const double whole = shares.largest() > 1.005 ? 100 : 1;
    for (Index n = 0; n < rows(); ++n) {
      const double fraction = lesser(shares.values[n] / whole, 1.0);
      sizes.rows.push_back({is_oversize ? 1 - fraction : fraction, columns_[diameters_].values[n]});
    }
    std::ranges::sort(sizes.rows, {}, &Quantile::diameter);
    if (lower_ != upper_)
      is_oversize
          ? sizes.rows.push_back({1, columns_[upper_].largest()})
          : void(sizes.rows.insert(sizes.rows.begin(), {0, std::ranges::min(columns_[lower_].values)}));
    return is_oversize ? "above them" : "below them";
  }

  /// Where in its class a lone diameter lies: 0 at the lower edge, and 1 at the upper. `classes` rise.
  double position_in_class(const std::vector<Quantile>& classes) const {
    const SizeColumn &diameters = columns_[lower_], &shares = columns_[shares_];
    if (!choices_->shares.empty())
      return choices_->shares == "lower_edge" ? 0 : choices_->shares == "middle" ? 0.5 : 1;
    if (has_pan() || diameters.says("lower|from") || shares.says("retain|r.{1,2}ckstand")) return 0;
    if (table_->has_below || diameters.says(R"(upper|\bto\b)")) return 1;
    if (diameters.says("mid|cent(er|re)|mean")) return 0.5;
    if (table_->has_above || diameters.says("sieve|aperture")) return 0;
    if (classes.back().diameter < classes.front().diameter * std::pow(1.2, rows() - 1))
      return 0.5;  // 10% out at most
    if ((classes.front().fraction == 0) != (classes.back().fraction == 0))
      return classes.front().fraction == 0 ? 1 : 0;
    throw InputError(
        "{}: no column is cumulative, and the table does not say where in its class each diameter lies. Give "
        "'shares: lower_edge', 'middle' or 'upper_edge'",
        where_);
  }

  std::string add_up_classes() {
    diameters_ = upper_;
    std::vector<Quantile> classes;
    for (Index n = 0; n < rows(); ++n)
      classes.push_back({columns_[shares_].values[n] / columns_[shares_].sum(), columns_[upper_].values[n]});
    std::ranges::sort(classes, {}, &Quantile::diameter);
    const double position = lower_ != upper_ ? 1 : position_in_class(classes);
    // Classes at the ends are as wide as their neighbours.
    const auto ratio = [&](Index n) {
      n = std::clamp(n, Index{0}, rows() - 2);
      return classes[n].diameter > 0 ? classes[n + 1].diameter / classes[n].diameter : 2;
    };
    if (lower_ != upper_ || position < 1)
      sizes.rows.push_back({0, lower_ != upper_ ? std::ranges::min(columns_[lower_].values)
                                                : classes[0].diameter * std::pow(ratio(0), -position)});
    double below = 0;
    for (Index n = 0; n < rows(); ++n) {
      const bool ends_at_next = position == 0 && n + 1 < rows();
      sizes.rows.push_back(
          {below += classes[n].fraction,
           ends_at_next ? classes[n + 1].diameter : classes[n].diameter * std::pow(ratio(n), 1 - position)});
    }
    if (position == 0 && classes.back().fraction > 0)
      notes.push_back(fmt::format("{}: the {:.3g}% above the largest size are taken to end at {:.4g}", where_,
                                  100 * classes.back().fraction, sizes.rows.back().diameter));
    return position == 0   ? "of the classes that begin at them"
           : position == 1 ? "of the classes that end at them"
                           : "of the classes round them";
  }

  void complete() {
    std::vector<Quantile>& all = sizes.rows;
    std::erase_if(all, [](const Quantile& row) { return !(row.diameter > 0); });
    const double reached = all.empty() ? 0 : all.back().fraction;
    if (!(reached >= 0.9))
      throw InputError(
          "{}: only {:.3g}% lie below the largest diameter. Export a cumulative table, up to 100%", where_,
          100 * reached);
    if (reached < 0.9995)
      notes.push_back(
          fmt::format("{}: the {:.2g}% above the last diameter are left out", where_, 100 - 100 * reached));
    for (Quantile& row : all) row.fraction /= reached;
    if (all.front().fraction > 0.05)
      notes.push_back(
          fmt::format("{}: the {:.3g}% below the first diameter are spread down to half of it, or to 'min'",
                      where_, 100 * all.front().fraction));
    while (all.size() > 1 && all[1].fraction == 0) all.erase(all.begin());
    while (all.size() > 1 && all[all.size() - 2].fraction == 1) all.pop_back();
  }

  const NumberTable* table_;
  const SizeChoices* choices_;
  std::string where_;
  std::vector<SizeColumn> columns_;
  int lower_ = 0, upper_ = 0, diameters_ = 0, shares_ = 0;  ///< the first two are the same without edges
};

/// Keeps those that pass the test, if any does.
template <class Test>
void prefer(std::vector<SizeReading>& readings, const Test& test) {
  if (std::ranges::any_of(readings, test)) std::erase_if(readings, std::not_fn(test));
}

}  // namespace

SizeTable parse_size_table(std::string_view bytes, const std::string& file_name, const SizeChoices& choices,
                           std::vector<std::string>& notes) {
  constexpr std::size_t most_tables = 50;
  const std::string text = decode_text(bytes);
  const std::vector<std::string_view> lines = split_lines(text);
  std::vector<NumberTable> tables = find_tables(lines);
  for (NumberTable& table : find_record_tables(lines)) {
    const auto has_it = [&](const NumberTable& other) {
      return other.first_line <= table.first_line && table.first_line <= other.last_line;
    };
    if (std::ranges::any_of(tables, has_it)) continue;
    std::erase_if(tables, [&](const NumberTable& other) {
      return other.first_line > table.first_line && other.first_line <= table.last_line;
    });
    tables.push_back(std::move(table));
  }
  std::ranges::stable_sort(tables, std::greater{}, [](const NumberTable& table) {
    return table.columns.size() * table.columns[0].values.size();
  });
  std::erase_if(tables, [&](const NumberTable& table) {
    return choices.line > 0 && (choices.line < table.first_line || choices.line > table.last_line);
  });
  if (tables.empty()) {
    throw InputError(
        "{}: there is no table of numbers{}. Give a row for each diameter, with the share below it. A '#' "
        "starts a comment",
        file_name, choices.line > 0 ? fmt::format(" at line {}", choices.line) : "");
  }
  tables.resize(std::min(tables.size(), most_tables));

  std::vector<SizeReading> readings;
  std::string first_fault;
  for (const NumberTable& table : tables) {
    try {
      readings.emplace_back(table, file_name, choices);
    } catch (const InputError& error) {
      // A smaller table must not stand in for one of sizes that has a fault.
      if (readings.empty() && (table.broken_line > 0 || SizeColumn{table.columns[0]}.names_size())) throw;
      if (first_fault.empty()) first_fault = error.what();
    }
  }
  if (readings.empty()) throw InputError("{}", first_fault);
  prefer(readings, std::mem_fn(&SizeReading::names_sizes));
  prefer(readings, std::mem_fn(&SizeReading::has_chosen_basis));
  prefer(readings, [](const SizeReading& reading) { return reading.sizes.basis == SizeBasis::mass; });
  const SizeReading& best = readings.front();
  for (const SizeReading& other : readings) {
    if (3 * other.rows() > best.rows() && std::abs(other.median() / best.median() - 1) > 0.02) {
      throw InputError(
          "{}: the tables at lines {} and {} have other medians, {:.4g} and {:.4g}. Choose one, as in 'line: "
          "{}'",
          file_name, best.line(), other.line(), best.median(), other.median(), best.line());
    }
  }
  notes.insert(notes.end(), best.notes.begin(), best.notes.end());
  if (tables.size() > 1)
    notes.push_back(fmt::format("{}: {} other table(s) are passed over, and 'line' chooses one", file_name,
                                tables.size() - 1));
  return best.sizes;
}

}  // namespace khamsin
