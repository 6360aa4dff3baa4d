#include "solver/input/tables/seed_file.hpp"

#include <algorithm>

#include "kernels/text/text_file.hpp"
#include "solver/input/tables/seed_columns.hpp"

namespace khamsin {
namespace {

/// Where spaces divide the headings, a unit in brackets is no column of its own, and nor is a label before
/// them.
std::vector<std::string> headings_of(std::string_view line, char divider) {
  if (const std::size_t label = line.find_first_of(":="); label != std::string_view::npos) {
    const std::string word = lower_case(trimmed(line.substr(0, label)));
    const bool is_label = word.find_first_of(",;\t\"") == std::string::npos &&
                          (line[label] == '=' || label + 1 == line.size() || line[label + 1] == ' ');
    if (is_label) line.remove_prefix(label + 1);
  }
  std::vector<std::string> headings;
  bool is_open = false;
  for (const std::string& field : split_fields(line, divider)) {
    const bool is_unit = !headings.empty() && (is_open || field.starts_with('[') || field.starts_with('('));
    (is_unit ? headings.back().append(" ") : headings.emplace_back()).append(field);
    is_open = headings.back().find_first_of("[(") != std::string::npos &&
              headings.back().find_first_of("])") == std::string::npos;
  }
  return headings;
}

struct Header {
  std::vector<SeedColumn> columns;
  std::string where;
  char divider = 0;  ///< a tab, a space, or 0 for a comma or a semicolon
  bool is_comment = false;

  double used_fraction() const {
    return 1 -
           static_cast<double>(std::ranges::count(columns, -1, &SeedColumn::quantity)) / count_of(columns);
  }
  /// A title or a remark may name x and y too.
  bool replaces(const Header& earlier) const {
    return !is_comment || (earlier.is_comment && used_fraction() >= earlier.used_fraction());
  }
};

/// Nothing unless the line names both x and y.
std::optional<Header> parse_header(std::string_view line, const std::string& where) {
  const bool is_comment = split_fields(line).empty();
  if (is_comment) line = comment_of(line);
  for (const char divider : {'\t', line.find_first_of(",;") == std::string_view::npos ? ' ' : '\0'}) {
    Header header{{}, where, divider, is_comment};
    for (const std::string& heading : headings_of(line, divider))
      header.columns.push_back(parse_heading(heading));
    const auto has = [&](int quantity) {
      return std::ranges::count(header.columns, quantity, &SeedColumn::quantity) > 0;
    };
    const auto is_blank = [](const SeedColumn& column) { return column.heading.empty(); };
    // Tabs that only align the headings leave blanks between them.
    if (has(0) && has(1) &&
        (divider != '\t' || std::none_of(header.columns.begin() + 1, header.columns.end(), is_blank)))
      return header;
  }
  return std::nullopt;
}

class SeedParser {
 public:
  SeedParser(const Scales& scales, std::vector<std::string>& notes) : scales_(scales), notes_(notes) {}

  void read_line(std::string_view line, const std::string& where) {
    const std::vector<std::string> fields = fields_of(line);
    const bool has_number =
        std::ranges::any_of(fields, [](const std::string& field) { return parse_number(field).has_value(); });
    if (!has_number) {
      std::optional<Header> header = parse_header(line, where);
      if (header && (!header_ || (header->replaces(*header_) && (seeds.empty() || !header->is_comment)))) {
        header_ = std::move(header);
        is_checked_ = false;
        return;
      }
      const bool is_rule = line.find_first_not_of(" \t-=_+|,;") == std::string_view::npos;
      if (fields.empty() || is_rule || (header_ && !is_checked_ && take_units(*header_, fields))) return;
    }
    if (header_) {
      seeds.push_back(parse_row(*header_, fields, where));
    } else if (fields.size() > 1 && parse_numbers(fields)) {
      throw InputError(
          "{}: numbers come before any header, so their meaning is not known. Add a row that names the "
          "columns, such as x,y,z",
          where);
    }
  }

  std::vector<Seed> seeds;

 private:
  std::vector<std::string> fields_of(std::string_view line) const {
    if (!header_ || header_->divider == 0 || line.find('\t') == std::string_view::npos)
      return split_fields(line);
    // Between tabs a cell may be empty or hold spaces. But tabs may also just align the numbers.
    const std::vector<std::string> fields = split_fields(line, header_->divider);
    return fields.size() == header_->columns.size() || line.find("\t\t") == std::string_view::npos
               ? fields
               : split_fields(line, ' ');
  }

  /// From a row of units under the headings. Returns whether it is one.
  static bool take_units(Header& header, const std::vector<std::string>& fields) {
    const auto is_unit = [](const std::string& field) { return find_unit(bare_unit(field)) != nullptr; };
    if (fields.size() > header.columns.size() || std::ranges::none_of(fields, is_unit)) return false;
    for (std::size_t n = 0; n < fields.size(); ++n) header.columns[n].unit = bare_unit(fields[n]);
    return true;
  }

  void note(const std::string& text) {
    if (std::ranges::count(notes_, text) == 0) notes_.push_back(text);
  }

  void check_unit(const SeedColumn& column, const std::string& where) {
    const Dimension dimension = SeedQuantity::dimension(column.quantity);
    const Unit* const unit = find_unit(column.unit);
    if (unit == nullptr || unit->dimension != dimension) {
      throw InputError(
          "{}: the unit '{}' of column '{}' is not known. Use one of {}, or none for non-dimensional values",
          where, column.unit, column.heading, joined(unit_names(dimension)));
    }
    if (scale_of(dimension, scales_)) return;
    // A case without scales is as good as one in metres and seconds, but not in kelvins: its gas has T = 1.
    if (unit->in_si != 1 || dimension == Dimension::temperature || scales_.length > 0 ||
        scales_.velocity > 0) {
      throw InputError("{}: column '{}' is in {}, which needs a scale. Give {} under 'reference' in the case",
                       where, column.heading, column.unit,
                       dimension == Dimension::temperature ? "temperature" : "length and velocity");
    }
    note(
        fmt::format("{}: the case has no 'reference', so values in SI units are taken as they stand", where));
  }

  void check_header(const Header& header) {
    std::vector<std::string> unused;
    for (const SeedColumn& column : header.columns) {
      if (column.quantity < 0) {
        unused.push_back("'" + column.heading + "'");
      } else if (std::ranges::count(header.columns, column.quantity, &SeedColumn::quantity) > 1) {
        throw InputError("{}: two columns are named '{}', or mean it. Remove one", header.where,
                         SeedQuantity::names[column.quantity]);
      } else if (!column.unit.empty()) {
        check_unit(column, header.where);
      }
    }
    if (!unused.empty()) {
      note(fmt::format("{}: these columns are not used: {}. A seed may have {}", header.where, joined(unused),
                       joined({std::begin(SeedQuantity::names), std::end(SeedQuantity::names)})));
    }
    is_checked_ = true;
  }

  static void check_width(const Header& header, const std::vector<std::string>& fields,
                          const std::string& where) {
    const std::vector<SeedColumn>& columns = header.columns;
    if (fields.size() > columns.size() && parse_number(fields[columns.size()])) {
      throw InputError(
          "{}: {} values under {} columns. If these are decimal commas, divide the columns by semicolons",
          where, fields.size(), columns.size());
    }
    // The words of one heading may have been taken for several, which shifts the columns after them.
    const auto is_used = [](const SeedColumn& column) { return column.quantity >= 0; };
    if (header.divider == ' ' && fields.size() < columns.size() &&
        !std::ranges::is_partitioned(columns, is_used)) {
      throw InputError(
          "{}: {} values under {} headings, so it is not clear which is which. Divide the columns by commas "
          "or tabs, or "
          "join the words of each heading",
          where, fields.size(), columns.size());
    }
  }

  double value_of(const SeedColumn& column, const std::string& text, const std::string& where) const {
    const std::optional<double> number = parse_number(text);
    const char* const name = SeedQuantity::names[column.quantity];
    if (!number)
      throw InputError("{}: {} is '{}', which is not a finite number. Mend or remove the row", where, name,
                       text.substr(0, 40));
    const Unit* const unit = find_unit(column.unit);
    const double value =
        unit != nullptr ? unit->to_si(*number) / scale_of(unit->dimension, scales_).value_or(1) : *number;
    if (column.quantity >= SeedQuantity::diameter && value <= 0)
      throw InputError("{}: the {} is {}, and must be above zero. Mend or remove the row", where, name, text);
    return value;
  }

  Seed parse_row(const Header& header, const std::vector<std::string>& fields, const std::string& where) {
    if (!is_checked_) check_header(header);
    check_width(header, fields, where);
    double values[SeedQuantity::count] = {};
    Seed seed;
    for (std::size_t n = 0; n < header.columns.size(); ++n) {
      const int quantity = header.columns[n].quantity;
      if (quantity < 0) continue;
      values[quantity] = value_of(header.columns[n], n < fields.size() ? fields[n] : "", where);
      seed.has_velocity = seed.has_velocity || SeedQuantity::dimension(quantity) == Dimension::velocity;
      seed.has_spin = seed.has_spin || SeedQuantity::dimension(quantity) == Dimension::spin;
    }
    const auto vector_at = [&](int first) {
      return Vec3{values[first], values[first + 1], values[first + 2]};
    };
    seed.position = vector_at(SeedQuantity::position);
    seed.velocity = vector_at(SeedQuantity::velocity);
    seed.spin = vector_at(SeedQuantity::spin);
    seed.diameter = values[SeedQuantity::diameter];
    seed.temperature = values[SeedQuantity::temperature];
    return seed;
  }

  const Scales& scales_;
  std::vector<std::string>& notes_;
  std::optional<Header> header_;
  bool is_checked_ = false;
};

}  // namespace

std::vector<Seed> parse_seeds(std::string_view bytes, const std::string& file_name, const Scales& scales,
                              std::vector<std::string>& notes) {
  const std::string text = decode_text(bytes);
  SeedParser parser(scales, notes);
  int line_number = 0;
  for (const std::string_view line : split_lines(text))
    parser.read_line(line, fmt::format("{}:{}", file_name, ++line_number));
  if (parser.seeds.empty())
    throw InputError("{}: found no particles. Give a header such as x,y,z and a row for each", file_name);
  return std::move(parser.seeds);
}

}  // namespace khamsin
