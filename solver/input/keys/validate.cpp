#include "solver/input/keys/validate.hpp"

#include <algorithm>

#include "kernels/text/text_file.hpp"
#include "solver/input/formulas/formula.hpp"

namespace khamsin {
namespace {

using Form = Entry::Form;
using Kind = Rule::Kind;

bool is_among(const std::string& word, const std::vector<std::string>& words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::vector<std::string> names_of(const std::vector<Key>& keys) {
  std::vector<std::string> names(keys.size());
  std::transform(keys.begin(), keys.end(), names.begin(), [](const Key& key) { return key.name; });
  return names;
}

bool suits_form(const Entry& entry, const Rule& rule) {
  switch (rule.kind) {
    case Kind::list:
      return entry.is_list();
    case Kind::map:
    case Kind::dictionary:
      return entry.is_map();
    case Kind::tagged:
      return entry.is_map() || entry.form == Form::scalar;
    case Kind::either:
      return std::any_of(rule.parts.begin(), rule.parts.end(),
                         [&](const Rule& part) { return suits_form(entry, part); });
    case Kind::anything:
      return true;
    default:
      return entry.form == Form::scalar;
  }
}

void check_choice(const Entry& entry, const std::vector<std::string>& words) {
  if (!is_among(entry.text, words))
    entry.fail("'{}' is not known. Did you mean '{}'? The choices are {}", entry.text,
               nearest_word(entry.text, words), joined(words));
}

void check_number(Entry& entry, const Rule& rule, const Scales& scales) {
  const bool is_infinite = is_among(lower_case(entry.text), {".inf", "+.inf", "inf"});
  const std::optional<double> known = is_infinite ? HUGE_VAL : value_with_unit(entry, rule.dimension, scales);
  entry.number = known ? *known : Formula(entry, {})({});
  const bool is_whole = std::abs(entry.number - std::round(entry.number)) <= 1e-9;
  if (rule.kind == Kind::integer && is_whole) entry.number = std::round(entry.number);
  const bool in_range =
      (rule.above_low ? entry.number > rule.low : entry.number >= rule.low) && entry.number <= rule.high;
  if (!in_range || (std::isinf(entry.number) && !rule.may_be_infinite) ||
      (rule.kind == Kind::integer && !is_whole)) {
    entry.fail("{} is out of range. Give {}", entry.text, describe(rule));
  }
}

void check_boolean(Entry& entry) {
  const std::string word = lower_case(entry.text);
  entry.number = is_among(word, {"true", "yes", "on"}) ? 1 : 0;
  if (!entry.flag() && !is_among(word, {"false", "no", "off"}))
    entry.fail("'{}' is neither true nor false. Give one of those", entry.text);
}

void check_name(const Entry& entry) {
  const auto is_safe = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter == '.';
  };
  const std::string& name = entry.text;
  if (name.empty() || name.size() > 64 || name[0] == '.' || !std::all_of(name.begin(), name.end(), is_safe)) {
    entry.fail(
        "'{}' cannot be a name, since names go into files and paths. Use up to 64 of A-Z, a-z, 0-9, '_', '-' "
        "and, after the first, '.'",
        name);
  }
}

void descend(const Entry& parent, Entry& item, const std::string& step, const Rule& rule,
             const Validation& context) {
  item.path = parent.path.empty() ? step : parent.path + "." + step;
  item.is_default = item.is_default || parent.is_default;
  validate(item, rule, context);
}

void check_map(Entry& map, const std::vector<Key>& keys, const Validation& context) {
  const std::vector<std::string> names = names_of(keys);
  for (const Entry& item : map.items) {
    if (is_among(item.key, names)) continue;
    const char* const hint =
        parse_number(item.key) ? " If it is the rest of a number, write decimals with a point." : "";
    throw InputError("{}: unknown key '{}'{}{}.{} Did you mean '{}'? The keys here are {}", item.origin,
                     item.key, map.path.empty() ? "" : " in ", map.path, hint, nearest_word(item.key, names),
                     joined(names));
  }
  std::vector<Entry> ordered;
  for (const Key& key : keys) {
    Entry item = map[key.name];
    if (!item && key.fallback == Key::required)
      map.fail("the key '{}' is missing. Give {}", key.name, describe(key.rule));
    if (!item && !key.fallback.empty()) {
      item = parse_yaml(key.fallback, map.origin, true);
      item.key = key.name;
      item.is_default = true;
    }
    if (!item) continue;
    descend(map, item, key.name, key.rule, context);
    if (key.rule.kind != Kind::anything) ordered.push_back(std::move(item));
  }
  map.items = std::move(ordered);
}

void check_list(Entry& list, const Rule& rule, const Validation& context) {
  const auto length = static_cast<double>(list.items.size());
  if (length < rule.low || length > rule.high) list.fail("has {} entries. Give {}", length, describe(rule));
  std::vector<std::string> names;
  for (int n = 0; n < count_of(list.items); ++n) {
    Entry& item = list.items[n];
    const std::string name = item["name"].text;
    descend(list, item, name.empty() ? std::to_string(n) : name, rule.parts[0], context);
    if (is_among(name, names)) item.fail("the name '{}' is used twice. Rename one", name);
    if (!name.empty()) names.push_back(name);
  }
}

void check_tagged(Entry& entry, const Rule& rule, const Validation& context) {
  if (!entry.is_map()) entry.items = {Entry{Form::scalar, "type", entry.text, {}, entry.origin}};
  entry.form = Form::map;
  const std::vector<std::string> types = names_of(rule.keys);
  Entry type = entry["type"];
  if (!type) entry.fail("the key 'type' is missing. Give one of {}", joined(types));
  type.path = entry.path;
  check_choice(type, types);
  std::vector<Key> keys =
      rule.keys[std::find(types.begin(), types.end(), type.text) - types.begin()].rule.keys;
  keys.insert(keys.begin(), {"type", rule::choice(types), Key::required, ""});
  check_map(entry, keys, context);
}

}  // namespace

void validate(Entry& entry, const Rule& rule, const Validation& context) {
  if (entry.form == Form::scalar && trimmed(entry.text).empty() && rule.kind != Kind::anything)
    entry.fail("the value is empty. Give {}, or remove the key", describe(rule));
  if (!suits_form(entry, rule)) {
    entry.fail("{} here. Give {}",
               entry.is_map()    ? "there is a map"
               : entry.is_list() ? "there is a list"
               : entry           ? "there is '" + entry.text + "'"
                                 : "there is nothing",
               describe(rule));
  }
  switch (rule.kind) {
    case Kind::number:
    case Kind::integer:
      return check_number(entry, rule, context.scales);
    case Kind::boolean:
      return check_boolean(entry);
    case Kind::name:
      return check_name(entry);
    case Kind::choice:
      return check_choice(entry, rule.words);
    case Kind::list:
      return check_list(entry, rule, context);
    case Kind::map:
      return check_map(entry, rule.keys, context);
    case Kind::tagged:
      return check_tagged(entry, rule, context);
    case Kind::file:
      entry.is_file = true;
      entry.text = std::filesystem::absolute(context.folder / entry.text).lexically_normal().string();
      return;
    case Kind::formula: {
      const std::optional<double> quantity = value_with_unit(entry, rule.dimension, context.scales);
      entry.has_unit = quantity.has_value();
      entry.number = quantity.value_or(0);
      const Formula compiles(entry, rule.words);
      return;
    }
    case Kind::dictionary:
      std::erase_if(entry.items, [](const Entry& item) { return !item; });
      for (Entry& item : entry.items) descend(entry, item, item.key, rule.parts[0], context);
      return;
    case Kind::either: {
      const Rule* chosen = nullptr;
      for (const Rule& part : rule.parts) {
        const bool is_settled =
            chosen != nullptr && (chosen->kind != Kind::choice || is_among(entry.text, chosen->words));
        if (!is_settled && suits_form(entry, part)) chosen = &part;
      }
      if (chosen != nullptr) validate(entry, *chosen, context);
      return;
    }
    case Kind::text:
    case Kind::anything:
      return;
  }
}

}  // namespace khamsin
