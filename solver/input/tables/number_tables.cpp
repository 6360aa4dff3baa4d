#include "solver/input/tables/number_tables.hpp"

#include <algorithm>
#include <numbers>
#include <regex>
#include <span>

#include "kernels/portability/portability.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

/// A row's last numbers, and the words before them.
struct NumberRow {
  std::string label;
  std::vector<double> values;
  int line = 0;
  bool has_remarks = false;  ///< after the numbers
  bool has_numbers = false;  ///< anywhere
  char bound = 0;            ///< '<' or '>' before the size, or '-' if that is a range
  double micrometres = 0;    ///< in the unit that stands beside the size
  bool is_pan = false;
  int label_cells = 0;  ///< before the numbers
};

/// Takes the signs and units off a row's size, and joins the ends of a range by '~'.
std::string plain_size(std::string_view line, NumberRow& row) {
  constexpr std::size_t longest_size = 60;
  static const std::regex bound("^([ \t\"]*)(<|>|\u2264|\u2265)=? *(?=[0-9])"),
      pan("^([ \t\"]*|[-0-9.,;\t \"]+[,;\t ])(pan|boden|base|receiver|fines|filter)(?=\"?($|[ "
          "\t,;]+[-0-9.\"]))",
          std::regex::icase),
      unit("^([^a-zA-Z]*?[0-9]) ?(um|\u00b5m|\u03bcm|mm|nm)(?![a-zA-Z])"),
      between_sieves("^([ \t\"]*)- ?([0-9.]+) ?/? ?\\+ ?([0-9.]+)"),
      range("^([ \t\"]*[0-9]+(?:[.,][0-9]+)?) ?(?:-|\u2013|to) ?([0-9]+(?:[.,][0-9]+)?)(?![0-9.-])");
  std::string start(line.substr(0, longest_size));
  row.is_pan = std::regex_search(start, pan);
  start = std::regex_replace(std::regex_replace(start, pan, "$010"), between_sieves, "$1$3-$2");
  if (std::smatch found; std::regex_search(start, found, bound))
    row.bound = found[2] == "<" || found[2] == "\u2264" ? '<' : '>';
  start = std::regex_replace(start, bound, "$1");
  if (std::smatch found; std::regex_search(start, found, unit))
    row.micrometres = found[2] == "mm" ? 1e3 : found[2] == "nm" ? 1e-3 : 1;
  start = std::regex_replace(std::regex_replace(start, unit, "$1"), range, "$1~$2");
  return start.append(line.substr(std::min(longest_size, line.size()), 20000));
}

NumberRow numbers_in(std::string_view line, int number) {
  static const std::regex per_cent(R"(([0-9]) ?%)");
  NumberRow row{.line = number}, before_remarks;
  std::vector<std::string> fields = split_fields(std::regex_replace(plain_size(line, row), per_cent, "$1"));
  if (const std::size_t mark = fields.empty() ? std::string::npos : fields[0].find('~');
      mark != std::string::npos) {
    fields.insert(fields.begin() + 1, fields[0].substr(mark + 1));
    fields[0].resize(mark);
    row.bound = '-';
  }
  for (int cell = 0; cell < count_of(fields); ++cell) {
    const std::string& field = fields[cell];
    if (const std::optional<double> value = parse_number(field)) {
      const bool is_size = row.micrometres > 0 && count_of(row.values) < (row.bound == '-' ? 2 : 1);
      row.values.push_back(is_size ? row.micrometres * *value : *value);
    } else if (row.is_pan && field.find_first_not_of('-') == std::string::npos) {
      row.values.push_back(0);
    } else if (!field.empty()) {
      if (row.values.size() >= 2 && row.label.empty()) (before_remarks = row).has_remarks = true;
      row = {.label = row.label + " " + field, .line = number, .label_cells = cell + 1};
    }
  }
  row.has_numbers =
      std::ranges::any_of(fields, [](const std::string& field) { return parse_number(field).has_value(); });
  return row.values.empty() && before_remarks.has_remarks ? before_remarks : row;
}

/// Where classes are written as ranges, the open ones become ranges too. The last is as wide as a sieve's.
void close_open_classes(const std::vector<std::string_view>& lines, std::vector<NumberRow>& rows) {
  if (std::ranges::find(rows, '-', &NumberRow::bound) == rows.end()) return;
  for (NumberRow& row : rows) {
    if (row.values.size() < 2) continue;
    // Sieve analyses also write -45 for what passes, and +180 for what does not.
    if (row.bound == 0 && row.values[0] < 0) row.bound = '<';
    if (row.bound == 0 && trimmed(lines[row.line]).starts_with('+')) row.bound = '>';
    row.values[0] = std::abs(row.values[0]);
    if (row.bound == '-' && row.values[0] > row.values[1]) std::swap(row.values[0], row.values[1]);
    if (row.bound == '<') row.values.insert(row.values.begin(), 0);
    if (row.bound == '>') row.values.insert(row.values.begin() + 1, std::numbers::sqrt2 * row.values[0]);
    row.bound = 0;
  }
}

/// Where the sieves have names, the word "pan" is one too, and stands for no size.
void name_pans(std::vector<NumberRow>& rows) {
  for (std::size_t n = 1; n < rows.size(); ++n) {
    const NumberRow& above = rows[n - 1];
    NumberRow& row = rows[n];
    if (!row.is_pan || above.label.empty() || above.values.size() < 2 ||
        row.values.size() != above.values.size() + above.label_cells)
      continue;
    row.values.erase(row.values.begin(), row.values.begin() + above.label_cells);
    row.label = "pan";
  }
}

/// From the rows above a table, which may have the names, then more of them, and then the units.
void add_headings(const std::vector<std::string_view>& lines, const NumberRow& first_row,
                  std::vector<NumberColumn>& columns) {
  for (int line = first_row.line - 1, used = 0; line >= 0 && used < 3; --line) {
    // Within a heading a per cent sign starts no comment.
    const bool is_comment = split_fields(lines[line]).empty() && !lines[line].starts_with('\t');
    const std::string text =
        std::regex_replace(std::string((is_comment ? comment_of(lines[line]) : lines[line]).substr(0, 2000)),
                           std::regex("%"), "percent");
    if (text.find_first_not_of(" \t-=_+|,;") == std::string_view::npos) {
      if (used > 0) return;
      continue;
    }
    std::vector<std::string> fields =
        split_fields(text, text.find('\t') != std::string_view::npos ? '\t' : 0);
    if (fields.size() > columns.size() + first_row.label_cells)
      fields = split_fields(std::regex_replace(text, std::regex(R"( +([(\[]|percent))"), "$1"));
    if (first_row.label_cells > 0 && fields.size() != columns.size() + first_row.label_cells) return;
    fields.erase(fields.begin(), fields.begin() + first_row.label_cells);
    if (first_row.has_remarks && fields.size() > columns.size()) fields.resize(columns.size());
    if (used++ == 0 && fields.size() > columns.size()) fields = {text};  // it may still have the unit
    if (fields.size() > columns.size() || (used > 1 && fields.size() < columns.size())) return;
    for (std::size_t n = 0; n < fields.size(); ++n)
      columns[n].heading = std::string(trimmed(fields[n] + " " + columns[n].heading));
  }
}

std::string text_of(const std::vector<std::string_view>& lines, int first, int end) {
  std::string text;
  for (int line = std::max(first, end - 200); line < end; ++line)
    text.append(lines[line].substr(0, 200)).append("\n");
  return text;
}

NumberTable make_table(const std::vector<std::string_view>& lines, std::span<const NumberRow> rows) {
  NumberTable table{.first_line = rows.front().line + 1, .last_line = rows.back().line + 1};
  if (rows.size() <= 3 && rows[0].values.size() > rows.size() + 1) {
    for (const NumberRow& row : rows) table.columns.push_back({std::string(trimmed(row.label)), row.values});
    return table;
  }
  table.columns.resize(rows[0].values.size());
  for (const NumberRow& row : rows) {
    for (std::size_t n = 0; n < row.values.size(); ++n) table.columns[n].values.push_back(row.values[n]);
    table.has_below = table.has_below || row.bound == '<';
    table.has_above = table.has_above || row.bound == '>';
  }
  const bool has_ranges =
      std::ranges::any_of(lines.begin() + table.first_line - 1, lines.begin() + table.last_line,
                          [](std::string_view line) { return numbers_in(line, 0).bound == '-'; });
  if (has_ranges) table.columns.erase(table.columns.begin());  // one heading stands over both ends
  add_headings(lines, rows[0], table.columns);
  if (std::ranges::any_of(rows, [](const NumberRow& row) { return row.micrometres > 0; }))
    table.columns[0].heading = "size (um)";
  if (!has_ranges) return table;
  NumberColumn& lower = *table.columns.insert(table.columns.begin(), {table.columns[0].heading, {}});
  for (const NumberRow& row : rows) lower.values.push_back(row.values[0]);
  return table;
}

/// Appends a part with the same headings, if its sizes go on where the table's end.
bool append(std::vector<NumberColumn>& table, std::span<const NumberColumn> part) {
  const auto is_alike = [](const NumberColumn& a, const NumberColumn& b) {
    // A page's title may have been taken for a part of the headings.
    return a.heading.empty() == b.heading.empty() &&
           (a.heading.ends_with(b.heading) || b.heading.ends_with(a.heading));
  };
  if (!std::ranges::equal(table, part, is_alike)) return false;
  std::vector<NumberColumn> joined = table;
  for (std::size_t n = 0; n < part.size(); ++n)
    std::ranges::copy(part[n].values, std::back_inserter(joined[n].values));
  const auto is_ordered = [](const NumberColumn& column) {
    return std::ranges::is_sorted(column.values) || std::ranges::is_sorted(column.values, std::greater{});
  };
  if (!is_ordered(joined[0]) || (table[0].heading.empty() && !is_ordered(joined[1]))) return false;
  table = joined;
  return true;
}

/// Printed reports fold a long table into parts that stand side by side, of which the last may be shorter.
/// Returns how many of the rows `below` belong to it.
int unfold(NumberTable& table, std::span<const NumberRow> below) {
  const std::size_t all = table.columns.size();
  for (std::size_t width = 2; 2 * width <= all; ++width) {
    if (all % width != 0) continue;
    std::vector<NumberColumn> columns = table.columns;
    int used = 0;
    for (const NumberRow& row : below) {
      if (row.values.size() != all - width || row.line != table.last_line + used || !row.label.empty()) break;
      for (std::size_t n = 0; n < row.values.size(); ++n) columns[n].values.push_back(row.values[n]);
      ++used;
    }
    std::vector<NumberColumn> whole = columns;
    whole.resize(width);
    std::size_t next = width;
    while (next < all && append(whole, std::span(columns).subspan(next, width))) next += width;
    if (next < all) continue;
    table.columns = whole;
    table.last_line += used;
    return used;
  }
  return 0;
}

/// `outer` is the next row beyond `beside`, which adjoins the table.
void note_neighbour(const NumberRow& end, const NumberRow* beside, const NumberRow* outer,
                    NumberTable& table) {
  const auto is_like = [&](const NumberRow* row) {
    return row != nullptr && std::abs(row->line - end.line) <= 2 && row->label.empty() &&
           row->values.size() == end.values.size();
  };
  if (beside == nullptr || std::abs(beside->line - end.line) != 1) return;
  if (is_like(outer)) table.broken_line = beside->line + 1;
  if (beside->has_numbers || beside->has_remarks) table.left_out.push_back(beside->line + 1);
}

/// The longest run of cells whose numbers rise or fall, as its first cell and its end.
std::pair<int, int> longest_ordered_run(const std::vector<std::optional<double>>& cells) {
  std::pair<int, int> best;
  for (const double sign : {1, -1}) {
    for (int first = 0, end = 1; end <= count_of(cells); ++end) {
      const double here = cells[end - 1].value_or(0);
      if (here <= 0) first = end;
      if (end - first > 1 && sign * (here - cells[end - 2].value_or(0)) <= 0) first = end - 1;
      if (end - first > best.second - best.first) best = {first, end};
    }
  }
  return best;
}

}  // namespace

bool NumberColumn::says(const char* pattern) const {
  return std::regex_search(lower_case(heading.substr(0, 200)), std::regex(pattern));
}

std::vector<NumberTable> find_tables(const std::vector<std::string_view>& lines) {
  std::vector<NumberRow> rows;
  for (int line = 0; line < count_of(lines); ++line) {
    if (!split_fields(lines[line]).empty()) rows.push_back(numbers_in(lines[line], line));
  }
  close_open_classes(lines, rows);
  name_pans(rows);
  const auto row_at = [&](int n) { return n >= 0 && n < count_of(rows) ? &rows[n] : nullptr; };
  std::vector<NumberTable> tables;
  for (int first = 0, end = 0; first < count_of(rows); first = end) {
    const auto is_like_first = [&](const NumberRow& row) {
      return row.values.size() == rows[first].values.size() && row.label.empty() == rows[first].label.empty();
    };
    for (end = first + 1; end < count_of(rows) && is_like_first(rows[end]);) ++end;
    if (end - first < 2 || rows[first].values.size() < 2) continue;
    NumberTable table = make_table(lines, std::span(rows).subspan(first, end - first));
    table.remarks = text_of(lines, tables.empty() ? 0 : tables.back().last_line, rows[first].line);
    end += unfold(table, std::span(rows).subspan(end));
    note_neighbour(rows[first], row_at(first - 1), row_at(first - 2), table);
    note_neighbour(rows[end - 1], row_at(end), row_at(end + 1), table);
    const bool is_next_page =
        !tables.empty() && !table.columns[0].heading.empty() && append(tables.back().columns, table.columns);
    if (is_next_page) {
      NumberTable& whole = tables.back();
      whole.last_line = table.last_line;
      whole.broken_line = std::max(whole.broken_line, table.broken_line);
      std::ranges::copy(table.left_out, std::back_inserter(whole.left_out));
    } else {
      tables.push_back(std::move(table));
    }
  }
  return tables;
}

std::vector<NumberTable> find_record_tables(const std::vector<std::string_view>& lines) {
  constexpr int fewest_classes = 4;
  static const std::regex micrometres("([0-9]) ?(u|\u00b5|\u03bc)m\\b");
  const auto text_at = [&](int line) { return std::string(lines[line].substr(0, 20000)); };
  const auto cells_of = [&](int line) {
    return split_fields(std::regex_replace(text_at(line), micrometres, "$1"),
                        lines[line].find('\t') != std::string_view::npos ? '\t' : 0);
  };
  const auto column_of = [&](int line, int first, int end) {
    const std::vector<std::string> cells = cells_of(line);
    NumberColumn column;
    for (int n = 0; n < std::min(end, count_of(cells)); ++n) {
      const std::optional<double> value = parse_number(cells[n]);
      if (n < first && !value) column.heading += cells[n] + " ";
      if (n >= first && value) column.values.push_back(*value);
    }
    return column;
  };
  std::vector<NumberTable> tables;
  for (int line = 0; line + 1 < count_of(lines); ++line) {
    std::vector<std::optional<double>> cells;
    for (const std::string& cell : cells_of(line)) cells.push_back(parse_number(cell));
    const auto [first, end] = longest_ordered_run(cells);
    if (end - first < fewest_classes) continue;
    NumberTable table{.first_line = line + 1, .remarks = text_of(lines, 0, line), .has_records = true};
    std::vector<std::string> above = line > 0 ? cells_of(line - 1) : std::vector<std::string>{};
    above.resize(std::min(count_of(above), first + 1));
    while (!above.empty() && above.back().empty()) above.pop_back();
    const std::string own = column_of(line, first, end).heading,
                      title =
                          NumberColumn{own}.says("size|diam|m[\\])]") || above.empty() ? own : above.back();
    if (std::ranges::count_if(cells, [](const std::optional<double>& cell) { return cell.has_value(); }) >
        end - first)
      table.broken_line = line + 1;
    const bool has_unit = std::regex_search(text_at(line), micrometres);
    table.columns.push_back({has_unit ? "size (um)" : "size " + title, column_of(line, first, end).values});
    // The title names the unit of the sizes, but the kind of the shares.
    const std::string kind =
        std::regex_replace(lower_case(title.substr(0, 200)),
                           std::regex(R"(size|diam\w*|[(\[][^)\]]*m[)\]]|(sample|record) number)"), "");
    for (int next = line + 1; next < count_of(lines); ++next) {
      if (split_fields(lines[next]).empty()) continue;
      const std::vector<double> shares = column_of(next, first, end).values;
      if (count_of(shares) < end - first) {
        if (!shares.empty()) table.left_out.push_back(next + 1);
        break;
      }
      table.columns.push_back({kind, shares});
      table.last_line = (line = next) + 1;
    }
    if (table.columns.size() > 1) tables.push_back(std::move(table));
  }
  return tables;
}

}  // namespace khamsin
