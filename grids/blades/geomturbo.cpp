// NUMECA's .geomTurbo: nested blocks between NI_BEGIN and NI_END, whose words may be in any case.
#include <algorithm>
#include <map>
#include <sstream>

#include "grids/blades/blade_file.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

class GeomTurboReader {
 public:
  GeomTurboReader(std::string_view bytes, const std::string& file_name, int row)
      : text_(lower_case(decode_text(bytes))),
        lines_(split_lines(text_)),
        name_(file_name),
        wanted_row_(row) {}

  BladeFile read() {
    while (next_line()) take_line();
    if (!blocks_.empty())
      fail(fmt::format("the file ends inside its block {}. Save it again", blocks_.back()));
    if (rows_ > 1 && wanted_row_ == 0)
      throw InputError("{}: the file has {} rows of blades. Say which with the profile's key 'row'", name_,
                       rows_);
    if (wanted_row_ > std::max(rows_, 1))
      throw InputError("{}: the file has {} row(s). Give a 'row' from 1 to that", name_, rows_);
    if (sides_[0].empty() || sides_[0].size() != sides_[1].size()) {
      throw InputError(
          "{}: the blade has {} sections of its suction side and {} of its pressure side. Save it with both, "
          "as XYZ sections",
          name_, sides_[0].size(), sides_[1].size());
    }
    if (file_.blades == 0)
      throw InputError("{}: the number of blades is missing. Add a line PERIODICITY, with that number",
                       name_);
    join_sides();
    return in_metres();
  }

 private:
  [[noreturn]] void fail(const std::string& problem) const {
    throw InputError("{}:{}: {}", name_, line_, problem);
  }

  bool next_line() {
    words_.clear();
    while (words_.empty() && line_ < lines_.size()) {
      const std::string_view line = lines_[line_++];
      std::istringstream stream{std::string(line.substr(0, line.find('#')))};
      for (std::string word; stream >> word;) words_.push_back(word);
    }
    return !words_.empty();
  }
  std::string word(std::size_t n) const { return n < words_.size() ? words_[n] : ""; }
  double number(std::size_t n) const {
    const std::optional<double> value = parse_number(word(n));
    if (!value) fail(fmt::format("'{}' has too few numbers. Save the file again", joined(words_, " ")));
    return *value;
  }
  int count(std::size_t n) const {
    if (number(n) < 1 || number(n) > 1e6 || number(n) != std::floor(number(n)))
      fail(fmt::format("{} is no count. Save the file again", word(n)));
    return static_cast<int>(number(n));
  }
  void need_line() {
    if (!next_line()) fail("the file ends in the midst of a curve. Save it again");
  }
  bool is_in(std::string_view block) const { return std::ranges::count(blocks_, block) > 0; }
  bool is_in_other_row() const { return is_in("nirow") && rows_ != std::max(wanted_row_, 1); }

  std::vector<Vec3> read_points(std::size_t columns) {
    need_line();
    std::vector<Vec3> points;
    for (int left = count(0); left > 0; --left) {
      need_line();
      points.push_back({number(0), number(1), columns == 3 ? number(2) : 0});
    }
    return points;
  }

  void begin_block() {
    const std::string block = blocks_.emplace_back(word(1));
    if (block == "nirow") ++rows_;
    if (block == "channel_curve") wall_ = word(2);
    if (is_in_other_row()) return;
    if (block == "niblade" && ++blades_in_row_ > 1)
      fail("the row has splitters, which Khamsin cannot mesh. Remove them from the file");
    if (block.ends_with("gap") && is_in("niblade")) {
      fail(
          fmt::format("the blade has a {} gap, which Khamsin cannot mesh. Remove this block, if the blade "
                      "may reach the wall",
                      block.find("hub") != std::string::npos ? "hub" : "tip"));
    }
    if (block.ends_with("fillet"))
      fail("the blade has a fillet, which Khamsin cannot mesh. Remove this block, if it may be left out");
  }

  void read_side(std::vector<std::vector<Vec3>>& side) {
    need_line();
    if (word(0) != "sectional") fail("the side is not given by sections. Save the blade as SECTIONAL");
    need_line();
    side.clear();
    for (int left = count(0); left > 0; --left) {
      need_line();
      if (word(0) != "xyz")
        fail(fmt::format("a section is given as '{}'. Save the sections as XYZ", word(0)));
      side.push_back(read_points(3));
    }
  }

  void take_wall_line() {
    if (word(0) == "name" && blocks_.back() == "basic_curve") curve_ = word(1);
    if (word(0) == "zr") curves_[curve_] = read_points(2);
    if (word(0) != "vertex" || (wall_ != "hub" && wall_ != "shroud")) return;
    std::vector<std::string>& parts = curves_of_wall_[wall_];
    if (!curves_.contains(word(2)))
      fail(fmt::format("the {} names the curve '{}', which the file has not given. Save it again", wall_,
                       word(2)));
    if (parts.empty() || parts.back() != word(2)) parts.push_back(word(2));
  }

  void take_line() {
    const std::string key = word(0);
    if (key == "ni_begin") return begin_block();
    if (key == "ni_end" && !blocks_.empty() && word(1) != "geomturbo") return blocks_.pop_back();
    if (is_in("channel")) return take_wall_line();
    if (is_in_other_row()) return;
    if (key == "periodicity" || (key == "number_of_blades" && file_.blades == 0)) file_.blades = count(1);
    if (key == "units-factor") factor_ = number(1);
    if (key == "units" && unit_ == 0) {
      unit_ = parse_number(word(1)).value_or(metres_in(word(1)));
      if (unit_ <= 0 && word(1) != "unknown")
        fail(fmt::format("'{}' is no known unit. Give Meters, Millimeters or Inches", word(1)));
    }
    if (key == "suction" || key == "pressure") read_side(sides_[key == "suction" ? 0 : 1]);
  }

  void join_sides() {
    for (std::size_t n = 0; n < sides_[0].size(); ++n) {
      std::vector<Vec3> section = sides_[0][n], other = sides_[1][n];
      if (norm(other.front() - section.back()) > norm(other.back() - section.back()))
        std::reverse(other.begin(), other.end());
      std::ranges::copy(other, std::back_inserter(section));
      file_.sections.push_back(std::move(section));
    }
  }

  BladeFile in_metres() {
    const double metres = factor_ > 0 ? factor_ : unit_ > 0 ? unit_ : 1;
    for (const auto& [wall, parts] : curves_of_wall_) {
      for (const std::string& part : parts) {
        for (const Vec3 point : curves_.at(part))
          (wall == "hub" ? file_.hub : file_.casing).push_back(metres * in_plane(point));
      }
    }
    for (std::vector<Vec3>& section : file_.sections) {
      for (Vec3& point : section) point = metres * point;
    }
    return file_;
  }

  std::string text_;
  std::vector<std::string_view> lines_;
  const std::string& name_;
  std::size_t line_ = 0;
  std::vector<std::string> words_, blocks_;
  int wanted_row_, rows_ = 0, blades_in_row_ = 0;
  double factor_ = 0, unit_ = 0;
  std::string curve_, wall_;
  std::map<std::string, std::vector<Vec3>> curves_;
  std::map<std::string, std::vector<std::string>> curves_of_wall_;
  std::vector<std::vector<Vec3>> sides_[2];
  BladeFile file_;
};

}  // namespace

BladeFile parse_geomturbo(std::string_view bytes, const std::string& file_name, int row) {
  return GeomTurboReader(bytes, file_name, row).read();
}

}  // namespace khamsin
