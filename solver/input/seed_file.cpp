#include "solver/input/seed_file.hpp"

#include <algorithm>
#include <array>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

constexpr std::string_view column_names = "xyzuvw";

struct Header {
  std::array<int, 6> field_of{-1, -1, -1, -1, -1, -1};
  int fields = 0;
};

/// Nothing unless the row names both x and y. Other columns are ignored.
std::optional<Header> parse_header(const std::vector<std::string>& fields, const std::string& place) {
  Header header{.fields = count_of(fields)};
  std::string repeated;
  for (int field = 0; field < header.fields; ++field) {
    const std::string name = lower_case(fields[field]);
    const std::size_t column = name.size() == 1 ? column_names.find(name[0]) : std::string_view::npos;
    if (column == std::string_view::npos) continue;
    if (header.field_of[column] >= 0) repeated = name;
    header.field_of[column] = field;
  }
  if (header.field_of[0] < 0 || header.field_of[1] < 0) return std::nullopt;
  if (!repeated.empty()) throw InputError("{}: two columns are named '{}'. Remove one", place, repeated);
  return header;
}

Seed parse_row(const std::vector<std::string>& fields, const Header& header, const std::string& place) {
  if (count_of(fields) > header.fields) {
    throw InputError(
        "{}: {} values under {} columns. If these are decimal commas, divide the columns by semicolons",
        place, fields.size(), header.fields);
  }
  Seed seed;
  for (int column = 0; column < 6; ++column) {
    const int field = header.field_of[column];
    if (field < 0) continue;
    const std::string text = field < count_of(fields) ? fields[field] : "";
    const std::optional<double> value = parse_number(text);
    if (!value)
      throw InputError("{}: {} is '{}', which is not a finite number. Mend or remove the row", place,
                       column_names[column], text.substr(0, 40));
    (column < 3 ? seed.position : seed.velocity)[column % 3] = *value;
    seed.has_velocity = column >= 3;
  }
  return seed;
}

}  // namespace

std::vector<Seed> parse_seeds(std::string_view bytes, const std::string& file_name) {
  const std::string text = decode_text(bytes);
  std::optional<Header> header;
  std::vector<Seed> seeds;
  int line_number = 0;
  for (const std::string_view line : split_lines(text)) {
    const std::string place = fmt::format("{}:{}", file_name, ++line_number);
    // numpy writes its header as a comment.
    const std::vector<std::string> fields =
        split_fields(!header && line.starts_with('#') ? line.substr(1) : line);
    if (fields.empty()) continue;
    if (header) {
      seeds.push_back(parse_row(fields, *header, place));
    } else if (fields.size() > 1 && parse_numbers(fields) && !line.starts_with('#')) {
      throw InputError(
          "{}: numbers come before any header, so their meaning is not known. Add a row that names the "
          "columns, such as x,y,z",
          place);
    } else {
      header = parse_header(fields, place);
    }
  }
  if (seeds.empty())
    throw InputError("{}: found no particles. Give a header such as x,y,z and a row for each", file_name);
  return seeds;
}

}  // namespace khamsin
