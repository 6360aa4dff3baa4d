#include "grids/io/profile_file.hpp"

#include <algorithm>

#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

/// Lednicer's layout starts with the point counts of the two surfaces, each of which runs from nose to tail.
bool starts_with_counts(const std::vector<Vec2>& rows) {
  const Vec2 counts = rows.front();
  return counts.x >= 2 && counts.y >= 2 && counts.x == std::floor(counts.x) &&
         counts.y == std::floor(counts.y) && counts.x + counts.y == static_cast<double>(rows.size() - 1);
}

/// A short line with a decimal number in it is a point gone wrong, not a title or a remark.
bool resembles_point(const std::vector<std::string>& fields) {
  return fields.size() <= 3 && std::any_of(fields.begin(), fields.end(), [](const std::string& field) {
           return field.find('.') != std::string::npos && parse_number(field);
         });
}

/// The same layout without its counts shows as one jump from the tail back to the nose.
Index second_surface(const std::vector<Vec2>& rows) {
  for (Index n = 2; n + 2 < size_of(rows); ++n) {
    const double jump = norm(rows[n] - rows[n - 1]);
    if (norm(rows[n] - rows.front()) < 0.02 * jump && norm(rows[n - 1] - rows.back()) < 0.1 * jump) return n;
  }
  return 0;
}

}  // namespace

std::vector<Vec2> parse_profile(std::string_view bytes, const std::string& file_name) {
  const std::string text = decode_text(bytes);
  std::vector<Vec2> rows;
  int line_number = 0, words_on = 0;
  std::optional<double> third_column;
  bool y_comes_first = false;
  for (const std::string_view line : split_lines(text)) {
    ++line_number;
    const std::vector<std::string> fields = split_fields(line);
    if (fields.empty()) continue;
    const std::optional<std::vector<double>> numbers = parse_numbers(fields);
    if (!numbers || numbers->size() == 1) {
      if (resembles_point(fields)) {
        throw InputError(
            "{}:{}: '{}' is not a pair of finite numbers. Mend it, or start it with # if it is a remark",
            file_name, line_number, trimmed(line).substr(0, 60));
      }
      if (rows.empty() && fields.size() > 1)
        y_comes_first = lower_case(fields[0]) == "y" && lower_case(fields[1]) == "x";
      if (words_on == 0 && rows.size() > 1)
        words_on = line_number;  // a title above and remarks below are fine
      continue;
    }
    if (words_on > 0)
      throw InputError("{}:{}: this line amid the points is not a pair of numbers. Mend or remove it",
                       file_name, words_on);
    if (numbers->size() > 3 ||
        (numbers->size() == 3 && third_column.value_or(numbers->back()) != numbers->back())) {
      throw InputError(
          "{}:{}: {} numbers on a line, where a profile has x and y (and perhaps a constant z). With decimal "
          "commas, divide them by semicolons",
          file_name, line_number, numbers->size());
    }
    if (numbers->size() == 3) third_column = numbers->back();
    rows.push_back({(*numbers)[y_comes_first ? 1 : 0], (*numbers)[y_comes_first ? 0 : 1]});
  }
  if (rows.size() < 3)
    throw InputError(
        "{}: found {} points, and a profile needs at least 3. Give x and y, and nothing else, on each line",
        file_name, rows.size());

  Index upper = second_surface(rows);
  if (starts_with_counts(rows)) {
    upper = static_cast<Index>(rows.front().x);
    rows.erase(rows.begin());
  }
  std::reverse(rows.begin(), rows.begin() + upper);
  return rows;
}

}  // namespace khamsin
