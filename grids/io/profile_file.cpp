#include "grids/io/profile_file.hpp"

#include <algorithm>
#include <map>

#include "grids/geometry/box_tree.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

/// The numbers with which a line starts.
struct NumberRow {
  int line;
  std::vector<double> numbers;
  bool has_words = false;  ///< after them
};

bool is_decimal(const std::string& field) {
  return field.find('.') != std::string::npos && parse_number(field);
}

/// A short line of numbers and of things that are no words is a point gone wrong, not a title or a remark.
bool is_broken_point(const std::vector<std::string>& fields) {
  const auto is_word = [](const std::string& field) {
    const std::string lower = lower_case(field);
    return !lower.empty() &&
           (std::isalpha(static_cast<unsigned char>(lower[0])) != 0 || (lower[0] & 0x80) != 0) &&
           !lower.starts_with("nan") && !lower.starts_with("inf");
  };
  return fields.size() <= 3 && std::ranges::any_of(fields, is_decimal) &&
         std::ranges::none_of(fields, is_word);
}

/// Lednicer's layout gives both surfaces from nose to tail, which shows as one jump back. Returns where the
/// second starts, or 0.
Index second_surface(const std::vector<Vec2>& points) {
  for (Index n = 2; n + 2 < size_of(points); ++n) {
    const double jump = norm(points[n] - points[n - 1]);
    if (norm(points[n] - points.front()) < 0.1 * jump && norm(points[n - 1] - points.back()) < 0.4 * jump)
      return n;
  }
  return 0;
}

class ProfileParser {
 public:
  ProfileParser(const std::string& file_name, std::vector<std::string>& notes)
      : file_name_(file_name), notes_(notes) {}

  std::vector<Vec2> parse_closed(std::string_view text) {
    read_rows(text);
    if (width() > 2 && names_camber_) {
      throw InputError(
          "{}: this is a table of camber and thickness, which does not say how they are to be added. Give x "
          "and y of the points on the surface",
          file_name_);
    }
    if (width() > 2) return two_surfaces_side_by_side();
    drop_rows_that_are_no_points();
    std::vector<Vec2> points = all_points();
    std::reverse(points.begin(), points.begin() + second_surface(points));
    return points;
  }

  std::vector<Vec2> parse_open(std::string_view text) {
    fewest_points_ = 2;
    read_rows(text);
    if (width() == 2) return all_points();
    throw InputError(
        "{}:{}: {} numbers on a line, and it is not clear which are x and y. Keep those two columns",
        file_name_, rows_.front().line, width());
  }

 private:
  void read_rows(std::string_view text) {
    int number = 0;
    for (const std::string_view line : split_lines(text)) read_line(++number, line);
    drop_closing_remarks();
    keep_rows_of_usual_width();
    drop_spare_columns();
  }

  std::vector<Vec2> all_points() const {
    std::vector<Vec2> points;
    points.reserve(rows_.size());
    for (const NumberRow& row : rows_) points.push_back(point_of(row));
    return points;
  }

  int width() const { return count_of(rows_.front().numbers); }
  Vec2 point_of(const NumberRow& row) const {
    return {row.numbers[y_comes_first_ ? 1 : 0], row.numbers[y_comes_first_ ? 0 : 1]};
  }

  void read_line(int number, std::string_view line) {
    const std::vector<std::string> fields = split_fields(line);
    NumberRow row{number, {}};
    for (const std::string& field : fields) {
      const std::optional<double> value = parse_number(field);
      if (!value) break;
      row.numbers.push_back(*value);
    }
    if (row.numbers.size() >= 2) {
      if (!broken_point_.empty()) throw InputError("{}", broken_point_);
      row.has_words = row.numbers.size() < fields.size();
      return rows_.push_back(row);
    }
    // Once the table has begun, a decimal and one other field are a point, whatever that other is.
    const bool is_half_a_point = fields.size() == 2 && std::ranges::any_of(fields, is_decimal);
    const bool is_in_table = !rows_.empty() || has_column_names_;
    if (is_half_a_point && !is_in_table)
      notes_.push_back(fmt::format("{}:{}: this line is taken as a remark", file_name_, number));
    if (broken_point_.empty() && (is_broken_point(fields) || (is_half_a_point && is_in_table))) {
      broken_point_ = fmt::format(
          "{}:{}: '{}' is not a pair of finite numbers. Mend it, or start it with # if it is a remark",
          file_name_, number, trimmed(line).substr(0, 60));
      // Further down it may be among the closing remarks, which only a later point would disprove.
      if (!rows_.empty() && rows_.back().line == number - 1) throw InputError("{}", broken_point_);
    }
    if (rows_.empty()) read_heading(lower_case(line));
  }

  void read_heading(const std::string& line) {
    has_reference_point_ = has_reference_point_ || line.find("numcoords") != std::string::npos;
    // A title may give the camber and the thickness as numbers.
    const auto has = [&](const char* word) { return line.find(word) != std::string::npos; };
    const bool has_camber = has("camber") || has("mean") || has("yc") || has("y_c"),
               has_thickness = has("thick") || has("yt") || has("y_t");
    if (has_camber && has_thickness && line.find_first_of("013456789") == std::string::npos)
      names_camber_ = true;
    if (has("upper") || has("lower")) names_camber_ = false;
    std::string axes;
    for (const std::string& name : split_fields(split_fields(line).empty() ? comment_of(line) : line)) {
      if (name.size() == 1 || name.find_first_of("/[(_ ") == 1) axes += name[0];
    }
    if (!axes.starts_with("yx") && !axes.starts_with("xy")) return;
    has_column_names_ = true;
    y_comes_first_ = axes[0] == 'y';
  }

  void drop_row(bool first, const char* reason) {
    notes_.push_back(fmt::format("{}:{}: this line is left out, as {}", file_name_,
                                 (first ? rows_.front() : rows_.back()).line, reason));
    rows_.erase(first ? rows_.begin() : rows_.end() - 1);
  }

  /// A few last lines with words in them, set apart from the points, may well start with two numbers.
  void drop_closing_remarks() {
    constexpr int most_lines = 3;
    int remarks = 0;
    for (int n = 1; n <= most_lines && n < count_of(rows_) && rows_.end()[-n].has_words; ++n) {
      if (rows_.end()[-n].line > rows_.end()[-n - 1].line + 1) remarks = n;
    }
    for (; remarks > 0; --remarks) drop_row(false, "it stands among the closing remarks");
  }

  void require_points() const {
    if (rows_.size() >= fewest_points_) return;
    throw InputError("{}: found {} points, and a profile needs at least {}. Give x and y on each line",
                     file_name_, rows_.size(), fewest_points_);
  }

  /// Programs such as MSES put a line of their own settings before the points.
  void keep_rows_of_usual_width() {
    require_points();
    std::map<std::size_t, int> tally;
    for (const NumberRow& row : rows_) ++tally[row.numbers.size()];
    const std::size_t usual =
        std::ranges::max_element(tally, {}, [](const auto& pair) { return pair.second; })->first;
    for (const bool first : {true, false}) {
      while ((first ? rows_.front() : rows_.back()).numbers.size() != usual)
        drop_row(first, "it does not have as many numbers as the points do");
    }
    for (const NumberRow& row : rows_) {
      if (row.numbers.size() == usual) continue;
      throw InputError("{}:{}: {} numbers amid lines of {}. Mend or remove this line", file_name_, row.line,
                       row.numbers.size(), usual);
    }
    require_points();
  }

  template <class Test>
  bool holds_down_column(int column, const Test& test) const {
    const auto fails = [&](const NumberRow& a, const NumberRow& b) {
      return !test(a.numbers[column], b.numbers[column]);
    };
    return std::adjacent_find(rows_.begin(), rows_.end(), fails) == rows_.end();
  }

  void drop_spare_columns() {
    const auto is_constant = [](double above, double below) { return above == below; };
    const auto counts = [&](double above, double below) {
      return below == std::floor(below) &&
             (below == above + 1 || (below == rows_.front().numbers[0] && above > 3));
    };
    for (int column = 0, in_file = 1; column < width() && width() > 2; ++in_file) {
      const bool constant = holds_down_column(column, is_constant);
      if (!constant && (column > 0 || !holds_down_column(column, counts))) {
        ++column;
        continue;
      }
      notes_.push_back(fmt::format("{}: column {} is left out, as it {}", file_name_, in_file,
                                   constant ? "is constant" : "counts the points"));
      for (NumberRow& row : rows_) row.numbers.erase(row.numbers.begin() + column);
    }
  }

  /// Tables of ordinates have the columns x, upper y, lower y; or x and y for each surface.
  std::vector<Vec2> two_surfaces_side_by_side() {
    const auto is_station = [&](int column) {
      return holds_down_column(column, std::less_equal<>()) ||
             holds_down_column(column, std::greater_equal<>());
    };
    const int second_x = width() == 3 ? 0 : 2;
    if (width() > 4 || !is_station(0) || !is_station(second_x)) {
      throw InputError(
          "{}:{}: {} numbers on a line, and it is not clear which are x and y. Keep those two columns. With "
          "decimal "
          "commas, divide them by semicolons",
          file_name_, rows_.front().line, width());
    }
    notes_.push_back(fmt::format("{}: its columns are taken as x, y of one surface and {} of the other",
                                 file_name_, width() == 3 ? "y" : "x, y"));
    std::vector<Vec2> points;
    for (auto row = rows_.rbegin(); row != rows_.rend(); ++row)
      points.push_back({row->numbers[0], row->numbers[1]});
    for (const NumberRow& row : rows_) points.push_back({row.numbers[second_x], row.numbers.back()});
    return points;
  }

  /// How far a row is outside the others, over their extent.
  double remoteness(const NumberRow& row) const {
    Box others;
    for (const NumberRow& other : rows_) {
      if (&other != &rows_.front() && &other != &rows_.back()) others.include(point_of(other));
    }
    const Vec2 at = point_of(row);
    return std::max({others.low.x - at.x, at.x - others.high.x, others.low.y - at.y, at.y - others.high.y}) /
           norm(others.size());
  }

  static bool is_whole(const NumberRow& row) {
    return std::ranges::all_of(row.numbers, [](double number) { return number == std::floor(number); });
  }

  void drop_rows_that_are_no_points() {
    constexpr std::size_t fewest_to_judge_by = 8;
    const Vec2 counts{rows_.front().numbers[0], rows_.front().numbers[1]};
    const auto rest = static_cast<double>(rows_.size() - 1);
    const bool may_count = is_whole(rows_.front()) && counts.x >= 2 && counts.y >= 2;
    if (has_reference_point_) {
      drop_row(true, "it is AeroDyn's reference point");
    } else if (may_count && std::abs(counts.x + counts.y - rest) <= 1 && rest >= 4 &&
               (counts.x + counts.y == rest || remoteness(rows_.front()) > 0.02)) {
      rows_.erase(rows_.begin());
    } else if (rows_.size() >= fewest_to_judge_by && remoteness(rows_.front()) > 2) {
      drop_row(true, "it lies far from all the points");
    }
    require_points();
    while (rows_.size() >= fewest_to_judge_by && is_whole(rows_.back()) && remoteness(rows_.back()) > 2)
      drop_row(false, "it lies far from all the points");
    for (const NumberRow& row : rows_) {
      if (row.numbers[0] != 999 || row.numbers[1] != 999) continue;
      throw InputError(
          "{}:{}: this line divides two elements of an airfoil. Give each its own file and block", file_name_,
          row.line);
    }
  }

  const std::string& file_name_;
  std::vector<std::string>& notes_;
  std::vector<NumberRow> rows_;
  std::size_t fewest_points_ = 3;
  std::string broken_point_;  ///< the message about the first
  bool has_column_names_ = false, y_comes_first_ = false, has_reference_point_ = false, names_camber_ = false;
};

}  // namespace

std::vector<Vec2> parse_profile(std::string_view bytes, const std::string& file_name,
                                std::vector<std::string>& notes) {
  return ProfileParser(file_name, notes).parse_closed(decode_text(bytes));
}

std::vector<Vec2> parse_open_profile(std::string_view bytes, const std::string& file_name,
                                     std::vector<std::string>& notes) {
  return ProfileParser(file_name, notes).parse_open(decode_text(bytes));
}

}  // namespace khamsin
