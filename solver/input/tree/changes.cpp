#include "solver/input/tree/changes.hpp"

#include <algorithm>

namespace khamsin {
namespace {

std::string on_one_line(const Entry& entry) {
  if (entry.form == Entry::Form::scalar) return entry.text;
  if (!entry) return "nothing";
  std::vector<std::string> items;
  items.reserve(entry.items.size());
  for (const Entry& item : entry.items)
    items.push_back((entry.is_map() ? item.key + ": " : "") + on_one_line(item));
  return entry.is_map() ? "{" + joined(items) + "}" : "[" + joined(items) + "]";
}

std::string shortened(std::string text) {
  constexpr std::size_t longest = 120;
  std::ranges::replace(text, '\n', ' ');
  return text.size() > longest ? text.substr(0, longest) + "..." : text;
}

void compare(const Entry& before, const Entry& after, const std::string& path,
             std::vector<ChangedSetting>& changes) {
  if (is_same(before, after)) return;
  const auto below = [&](const std::string& step) { return path.empty() ? step : path + "." + step; };
  if (before.is_map() && after.is_map()) {
    for (const Entry& item : after.items) compare(before[item.key], item, below(item.key), changes);
    for (const Entry& item : before.items) {
      if (!after[item.key]) compare(item, {}, below(item.key), changes);
    }
  } else if (before.is_list() && after.is_list() && before.items.size() == after.items.size() &&
             after.items[0].is_map()) {
    for (std::size_t n = 0; n < after.items.size(); ++n) {
      const Entry& name = after.items[n]["name"];
      compare(before.items[n], after.items[n], below(name ? name.text : std::to_string(n)), changes);
    }
  } else {
    changes.push_back({path, shortened(on_one_line(before)), shortened(on_one_line(after))});
  }
}

}  // namespace

bool is_same(const Entry& a, const Entry& b) {
  const std::optional<double> number = parse_number(a.text);
  return a.form == b.form && (a.is_map() || a.text == b.text || (number && number == parse_number(b.text))) &&
         std::ranges::equal(a.items, b.items,
                            [](const Entry& x, const Entry& y) { return x.key == y.key && is_same(x, y); });
}

std::vector<ChangedSetting> find_changed_settings(const std::string& before, const std::string& after,
                                                  const std::string& origin) {
  std::vector<ChangedSetting> changes;
  compare(parse_yaml(before, origin), parse_yaml(after, origin), "", changes);
  return changes;
}

}  // namespace khamsin
