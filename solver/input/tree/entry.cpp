#include "solver/input/tree/entry.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

int edit_distance(const std::string& a, const std::string& b) {
  std::vector<int> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a.substr(0, 64)) {
    int diagonal = row[0]++;
    for (std::size_t n = 1; n < row.size(); ++n) {
      const int replaced = diagonal + (letter == b[n - 1] ? 0 : 1);
      diagonal = row[n];
      row[n] = std::min({replaced, row[n] + 1, row[n - 1] + 1});
    }
  }
  return row.back();
}

Entry& item_named(Entry& list, const std::string& name, const std::string& origin) {
  std::vector<std::string> names;
  for (int n = 0; n < count_of(list.items); ++n) {
    const Entry& own_name = list.items[n]["name"];
    names.push_back(own_name ? own_name.text : std::to_string(n));
  }
  auto found = std::find(names.begin(), names.end(), name) - names.begin();
  for (int n = 0; found == size_of(names) && n < count_of(names); ++n)
    found = name == std::to_string(n) ? n : found;
  if (found == size_of(names))
    throw InputError("{}: '{}' has no entry '{}'. It has: {}", origin, list.key, name, joined(names));
  return list.items[found];
}

}  // namespace

const Entry& Entry::operator[](std::string_view name) const {
  static const Entry absent;
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const Entry& item) { return item.key == name; });
  return is_map() && found != items.end() ? *found : absent;
}

Entry* Entry::find(std::string_view name) {
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const Entry& item) { return item.key == name; });
  return found != items.end() ? &*found : nullptr;
}

bool Entry::lists(std::string_view word) const {
  return std::any_of(items.begin(), items.end(), [&](const Entry& item) { return item.text == word; });
}

const Entry& Entry::one_of(std::initializer_list<std::string_view> names) const {
  const Entry* found = nullptr;
  for (const std::string_view name : names) {
    const Entry& entry = (*this)[name];
    if (entry && found != nullptr) entry.fail("cannot go with '{}'. Keep one of the two", found->key);
    if (entry) found = &entry;
  }
  if (found == nullptr) fail("needs one of these keys: {}", joined({names.begin(), names.end()}));
  return *found;
}

void apply_override(Entry& root, const std::string& assignment) {
  const std::string origin = "--set " + assignment;
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0) throw InputError("{}: write it as KEY.PATH=VALUE", origin);
  if (trimmed(assignment.substr(equals + 1)).empty())
    throw InputError("{}: the value is empty. Give one, or null to remove the key", origin);
  Entry value = parse_yaml(assignment.substr(equals + 1), origin, true);

  Entry* at = &root;
  for (std::size_t start = 0; start <= equals;) {
    const std::size_t end = std::min(assignment.find('.', start), equals);
    const std::string name = assignment.substr(start, end - start);
    start = end + 1;
    if (at->is_list()) {
      at = &item_named(*at, name, origin);
      continue;
    }
    if (!at->is_map()) {
      // A boundary that is written as a bare word is its type.
      const bool is_type =
          at->form == Entry::Form::scalar && !at->text.empty() && assignment.find(".boundaries.") < end;
      at->items.assign(is_type ? 1 : 0, Entry{Entry::Form::scalar, "type", at->text, {}, at->origin});
      at->form = Entry::Form::map;
      at->origin = origin;
    }
    Entry* const child = at->find(name);
    at = child != nullptr ? child : &at->items.emplace_back(Entry{Entry::Form::absent, name, {}, {}, origin});
  }
  value.key = at->key;
  *at = value;
}

std::string nearest_word(const std::string& word, const std::vector<std::string>& candidates) {
  const std::string wanted = lower_case(word);
  const auto cost = [&](const std::string& candidate) {
    const std::string lower = lower_case(candidate);
    return wanted.size() > 1 && lower.starts_with(wanted) ? 1 : edit_distance(wanted, lower);
  };
  return *std::min_element(candidates.begin(), candidates.end(),
                           [&](const std::string& a, const std::string& b) { return cost(a) < cost(b); });
}

}  // namespace khamsin
