// A case file as a tree whose every entry knows where it came from.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kernels/errors/error.hpp"
#include "kernels/math/vector.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {

struct Entry {
  enum class Form { absent, scalar, list, map };

  Form form = Form::absent;
  std::string key;  ///< within its map
  std::string text;
  std::vector<Entry> items;
  std::string origin;  ///< file and line, or the --set that gave it
  // Validation fills these in.
  std::string path;
  double number = 0;
  bool is_default = false, is_file = false;
  bool has_unit = false;  ///< a formula that is a number with a unit, and so has `number`

  explicit operator bool() const { return form != Form::absent; }
  bool is_map() const { return form == Form::map; }
  bool is_list() const { return form == Form::list; }
  /// Whether the user wrote it.
  bool is_given() const { return form != Form::absent && !is_default; }

  /// An absent entry if there is no such key.
  const Entry& operator[](std::string_view name) const;
  Entry* find(std::string_view name);

  int integer() const { return static_cast<int>(number); }
  bool flag() const { return number != 0; }
  double number_or(double fallback) const { return form == Form::absent ? fallback : number; }
  Vec2 vec2() const { return {items[0].number, items[1].number}; }
  /// z is 0 if the list has two numbers.
  Vec3 vec3() const { return in_space(vec2(), items.size() > 2 ? items[2].number : 0.0); }
  std::vector<double> numbers() const {
    std::vector<double> all(items.size());
    for (std::size_t n = 0; n < items.size(); ++n) all[n] = items[n].number;
    return all;
  }
  bool lists(std::string_view word) const;

  std::string where() const { return path.empty() ? origin : origin + ": " + path; }

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> problem, Args&&... args) const {
    throw InputError("{}: {}", where(), fmt::format(problem, std::forward<Args>(args)...));
  }

  /// The one of these keys that the map has. Fails if it has none or several.
  const Entry& one_of(std::initializer_list<std::string_view> names) const;
};

/// Resolves anchors and merge keys, and refuses repeated keys. With `one_origin`, lines are not told apart.
Entry parse_yaml(const std::string& text, const std::string& origin, bool one_origin = false);
std::string emit_yaml(const Entry& root);

/// Applies KEY.PATH=VALUE. A list's entry goes by its name, or by its number from 0; the value null removes a
/// key.
void apply_override(Entry& root, const std::string& assignment);

/// The candidate that is the fewest edits from `word`.
std::string nearest_word(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace khamsin
