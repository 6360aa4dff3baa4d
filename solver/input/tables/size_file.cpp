#include "solver/input/tables/size_file.hpp"

#include <algorithm>
#include <regex>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

struct SizeColumn {
  std::string heading;
  std::vector<double> values;

  bool says(const char* pattern) const {
    return std::regex_search(lower_case(heading.substr(0, 200)), std::regex(pattern));
  }
  bool rises() const { return std::ranges::is_sorted(values); }
  bool falls() const { return std::ranges::is_sorted(values, std::greater{}); }
  double largest() const { return std::ranges::max(values); }
  bool counts_particles() const { return says(R"(number|count|\bq0)") && !says(R"(vol|mass|weight|\bq3)"); }

  bool may_be_diameter() const {
    const bool numbers_rows = values.front() <= 1 && values.back() == values.front() + count_of(values) - 1 &&
                              !says("size|diam|m[\\])]");
    return (rises() || falls()) && std::ranges::adjacent_find(values) == values.end() &&
           std::ranges::min(values) >= 0 && !numbers_rows &&
           !says(R"(percent|cumul|passing|^q[0-3]|^(channel|class|bin|index|no\.?)$)");
  }
  bool may_be_fraction() const {
    return (rises() || falls()) && std::ranges::min(values) >= 0 && largest() > 0 && largest() < 100.5 &&
           values.front() != values.back() &&
           !says("size.*[(\\[].*m[)\\]]|diam|upper size|\\b(u|\u00b5|\u03bc)m\\b");
  }
};

/// A row's last numbers, and the words before them.
struct NumberRow {
  std::string label;
  std::vector<double> values;
  int line;
  bool has_remarks = false;  ///< after the numbers
};

NumberRow numbers_in(std::string_view line, int number) {
  std::string text(line);
  text = std::regex_replace(text.substr(0, 20000), std::regex(R"(([0-9]) ?%)"), "$1");
  NumberRow row{"", {}, number}, before_remarks = row;
  for (const std::string& field : split_fields(text)) {
    if (const std::optional<double> value = parse_number(field)) {
      row.values.push_back(*value);
    } else if (!field.empty()) {
      if (row.values.size() >= 2 && row.label.empty()) before_remarks = {"", row.values, number, true};
      row = {row.label + " " + field, {}, number};
    }
  }
  return row.values.empty() && before_remarks.has_remarks ? before_remarks : row;
}

/// From the rows above a table, of which one may have the names and the next the units.
void add_headings(const std::vector<std::string_view>& lines, const NumberRow& first_row,
                  std::vector<SizeColumn>& columns) {
  for (int line = first_row.line - 1, used = 0; line >= 0 && used < 2; --line) {
    // Within a heading a per cent sign starts no comment.
    const std::string_view whole = split_fields(lines[line]).empty() ? comment_of(lines[line]) : lines[line];
    const std::string text =
        std::regex_replace(std::string(whole.substr(0, 2000)), std::regex("%"), "percent");
    if (text.find_first_not_of(" \t-=_+|,;") == std::string_view::npos) continue;
    std::vector<std::string> fields =
        split_fields(text, text.find('\t') != std::string_view::npos ? '\t' : 0);
    if (fields.size() > columns.size())
      fields = split_fields(std::regex_replace(text, std::regex(R"( +([(\[]|percent))"), "$1"));
    if (first_row.has_remarks && fields.size() > columns.size()) fields.resize(columns.size());
    if (used++ == 0 && fields.size() > columns.size()) fields = {text};  // it may still have the unit
    if (fields.size() > columns.size() || (used > 1 && fields.size() < columns.size())) return;
    for (std::size_t n = 0; n < fields.size(); ++n)
      columns[n].heading = std::string(trimmed(fields[n] + " " + columns[n].heading));
  }
}

/// Those of the longest run of rows that have equally many numbers. A table may lie on its side.
std::vector<SizeColumn> find_columns(const std::vector<std::string_view>& lines,
                                     const std::string& file_name) {
  std::vector<NumberRow> best, run;
  const auto numbers = [](const std::vector<NumberRow>& rows) {
    return rows.size() < 2 ? 0 : rows.size() * rows[0].values.size();
  };
  std::vector<int> with_numbers;
  for (int line = 0; line < count_of(lines); ++line) {
    if (split_fields(lines[line]).empty()) continue;
    const NumberRow row = numbers_in(lines[line], line);
    if (row.label.empty() && !row.values.empty()) with_numbers.push_back(line);
    if (!run.empty() &&
        (row.values.size() != run[0].values.size() || row.label.empty() != run[0].label.empty()))
      run.clear();
    if (row.values.size() >= 2) run.push_back(row);
    if (numbers(run) > numbers(best)) best = run;
  }
  if (best.empty())
    throw InputError(
        "{}: there is no table of numbers. Give a row for each diameter, with the share below it", file_name);
  for (const int line : with_numbers) {
    const int gap = line > best.back().line ? line - best.back().line : best.front().line - line;
    if (gap > 0 && gap <= 2 && numbers_in(lines[line], line).values.size() == best[0].values.size())
      throw InputError("{}:{}: this row breaks the table. Mend it, or remove it", file_name,
                       1 + (line > best.back().line ? best.back().line + 1 : best.front().line - 1));
  }

  std::vector<SizeColumn> columns;
  if (best.size() <= 3 && best[0].values.size() > best.size() + 1) {
    for (const NumberRow& row : best) columns.push_back({std::string(trimmed(row.label)), row.values});
    return columns;
  }
  columns.resize(best[0].values.size());
  for (const NumberRow& row : best) {
    for (std::size_t n = 0; n < columns.size(); ++n) columns[n].values.push_back(row.values[n]);
  }
  if (best[0].label.empty()) add_headings(lines, best[0], columns);
  return columns;
}

/// Whether the two are the lower and the upper edges of the same classes.
bool are_edges(const SizeColumn& lower, const SizeColumn& upper) {
  const auto follows = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::equal(a.begin() + 1, a.end(), b.begin(),
                      [](double x, double y) { return std::abs(x - y) <= 2e-3 * x; });
  };
  return lower.may_be_diameter() &&
         (lower.rises() ? follows(lower.values, upper.values) : follows(upper.values, lower.values));
}

std::vector<int> choose_columns(const std::vector<SizeColumn>& columns, const std::string& file_name) {
  const auto number_of = [&](auto found) { return static_cast<int>(found - columns.begin()); };
  auto found = std::ranges::find_if(columns, [](const SizeColumn& one) {
    return one.may_be_diameter() && one.says("size|diam|micro|m[\\])]");
  });
  if (found == columns.end()) found = std::ranges::find_if(columns, &SizeColumn::may_be_diameter);
  if (found == columns.end())
    throw InputError(
        "{}: no column has diameters that rise or fall from row to row. Sort the rows, and remove repeats",
        file_name);
  int diameter = number_of(found), lower = diameter, fraction = -1, best_score = -1;
  for (int n = 0; n < count_of(columns); ++n) {
    if (columns.size() > 2 && n != lower && are_edges(columns[lower], columns[n])) diameter = n;
  }
  for (int n = 0; n < count_of(columns); ++n) {
    const SizeColumn& column = columns[n];
    const bool is_whole = std::abs(column.largest() - 100) < 0.5 || std::abs(column.largest() - 1) < 0.005;
    const int score = (is_whole ? 4 : 0) + (column.counts_particles() ? 0 : 2) +
                      (column.rises() == columns[diameter].rises() ? 1 : 0);
    if (n == diameter || n == lower || !column.may_be_fraction() || score <= best_score) continue;
    fraction = n;
    best_score = score;
  }
  if (fraction < 0)
    throw InputError(
        "{}: no column is cumulative. Export the share below each diameter, which rises to 1 or to 100",
        file_name);
  return {columns[fraction].rises() == columns[diameter].rises() ? diameter : lower, fraction};
}

std::string unit_of(const SizeColumn& column) {
  if (column.says("micro|(^|[^a-z])(u|\u00b5|\u03bc)m($|[^a-z])")) return "um";
  for (const char* unit : {"nm", "mm", "cm"}) {
    if (column.says(fmt::format("(^|[^a-z]){}($|[^a-z])", unit).c_str())) return unit;
  }
  return column.says(R"([(\[_/] ?m ?($|[)\]]))") ? "m" : "";
}

}  // namespace

SizeTable parse_size_table(std::string_view bytes, const std::string& file_name,
                           const std::vector<int>& given, std::vector<std::string>& notes) {
  const std::string text = decode_text(bytes);
  const std::vector<SizeColumn> columns = find_columns(split_lines(text), file_name);
  const std::vector<int> chosen = given.empty() ? choose_columns(columns, file_name) : given;
  if (std::ranges::max(chosen) >= count_of(columns))
    throw InputError("{}: the table has {} columns. Give two of them under 'columns'", file_name,
                     columns.size());
  const SizeColumn &diameters = columns[chosen[0]], &fractions = columns[chosen[1]];
  if (!SizeColumn{"size", diameters.values}.may_be_diameter() ||
      !SizeColumn{"", fractions.values}.may_be_fraction())
    throw InputError("{}: columns {} and {} are not diameters in order and cumulative shares. Choose others",
                     file_name, chosen[0] + 1, chosen[1] + 1);

  const double whole = fractions.largest() > 1.005 ? 100 : 1;
  const bool is_oversize = fractions.rises() != diameters.rises();
  SizeTable table{{}, unit_of(diameters), fractions.counts_particles() ? SizeBasis::number : SizeBasis::mass};
  for (std::size_t n = 0; n < fractions.values.size(); ++n) {
    const double fraction = lesser(fractions.values[n] / whole, 1.0);
    if (diameters.values[n] > 0)
      table.rows.push_back({is_oversize ? 1 - fraction : fraction, diameters.values[n]});
  }
  std::ranges::sort(table.rows, {}, &Quantile::diameter);
  const double reached = table.rows.back().fraction;
  if (reached < 0.9)
    throw InputError("{}: only {:.3g}% lie below the largest diameter. Export a cumulative table, up to 100%",
                     file_name, 100 * reached);
  for (Quantile& row : table.rows) row.fraction /= reached;
  while (table.rows.size() > 1 && table.rows[1].fraction == 0) table.rows.erase(table.rows.begin());
  while (table.rows.size() > 1 && table.rows[table.rows.size() - 2].fraction == 1) table.rows.pop_back();
  notes.push_back(
      fmt::format("{}: the diameters are those of column {}, and the shares {} them those of column {}{}",
                  file_name, chosen[0] + 1, is_oversize ? "above" : "below", chosen[1] + 1,
                  reached < 0.9995
                      ? fmt::format(". The {:.2g}% above the last diameter are left out", 100 - 100 * reached)
                      : ""));
  return table;
}

}  // namespace khamsin
