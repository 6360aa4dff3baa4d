// The key declarations as a reference page and as a JSON Schema.
#include <nlohmann/json.hpp>
#include <set>

#include "solver/input/keys/keys.hpp"
#include "solver/input/keys/units.hpp"

namespace khamsin {
namespace {

using Json = nlohmann::ordered_json;
using Kind = Rule::Kind;

class ReferencePage {
 public:
  std::string text;

  void add_section(const std::string& heading, const std::string& meaning, const Rule& rule, int level) {
    text += fmt::format("\n{} {}\n", std::string(level, '#'), heading);
    if (!meaning.empty()) text += "\n" + meaning + "\n";
    if (rule.keys.empty()) return;
    text += "\n| key | value | default | meaning |\n|---|---|---|---|\n";
    for (const Key& key : rule.keys) {
      const bool is_literal = !key.fallback.empty() && key.fallback != Key::required;
      text += fmt::format("| `{}` | {} | {} | {} |\n", key.name, describe(key.rule),
                          is_literal ? "`" + key.fallback + "`" : key.fallback, key.meaning);
    }
  }

  void add_below(const std::string& path, const std::string& meaning, const Rule& rule) {
    if (!rule.title.empty()) {
      if (titles_.insert(rule.title).second) shared_.push_back(&rule);
      return;
    }
    if (rule.kind == Kind::map)
      add_section("`" + path + "`", meaning, rule, path.find('.') == std::string::npos ? 2 : 3);
    add_keys_below(path + ".", rule);
    for (const Rule& part : rule.parts)
      add_below(rule.kind == Kind::list ? path + "[]" : path, meaning, part);
  }

  void add_keys_below(const std::string& prefix, const Rule& rule) {
    for (const Key& key : rule.keys) add_below(prefix + key.name, key.meaning, key.rule);
  }

  void add_shared() {
    while (!shared_.empty()) {
      const Rule& rule = *shared_.front();
      shared_.erase(shared_.begin());
      if (rule.kind == Kind::map) {
        add_section("A " + rule.title, "Give one of these keys.", rule, 2);
        continue;
      }
      add_section(
          "A " + rule.title,
          "Write a map with a `type` and that type's keys. If no key is needed, the type alone will do.",
          Rule{}, 2);
      for (const Key& type : rule.keys) {
        add_section("`type: " + type.name + "`", type.meaning, type.rule, 3);
        for (const Key& key : type.rule.keys) {
          if (titles_.insert(rule.title + key.name).second)
            add_below(type.name + "." + key.name, key.meaning, key.rule);
        }
      }
    }
  }

 private:
  std::set<std::string> titles_;
  std::vector<const Rule*> shared_;
};

Json schema_of(const Rule& rule, Json& definitions);

Json object_schema(const Rule& rule, Json& definitions) {
  Json schema = {{"type", "object"}, {"additionalProperties", false}, {"properties", Json::object()}};
  for (const Key& key : rule.keys) {
    Json property = schema_of(key.rule, definitions);
    property["description"] =
        key.meaning +
        (key.fallback.empty() || key.fallback == Key::required ? "" : " Default: " + key.fallback);
    schema["properties"][key.name] = property;
    if (key.fallback == Key::required) schema["required"].push_back(key.name);
  }
  return schema;
}

Json tagged_schema(const Rule& rule, Json& definitions) {
  Json alternatives = Json::array();
  for (const Key& type : rule.keys) {
    Json schema = object_schema(type.rule, definitions);
    if (!schema.contains("required")) alternatives.push_back({{"const", type.name}});
    schema["properties"]["type"] = {{"const", type.name}, {"description", type.meaning}};
    schema["required"].push_back("type");
    alternatives.push_back(schema);
  }
  return {{"anyOf", alternatives}};
}

Json unshared_schema(const Rule& rule, Json& definitions) {
  Json schema = Json::object();
  const auto bound = [&](const char* name, double value) {
    if (std::isfinite(value))
      schema[name] = value == std::floor(value) ? Json(static_cast<Index>(value)) : Json(value);
  };
  switch (rule.kind) {
    case Kind::number:
    case Kind::integer:
    case Kind::formula:
    case Kind::text:
      schema["type"] = {rule.kind == Kind::integer ? "integer" : "number",
                        "string"};  // a string is a formula
      bound(rule.above_low ? "exclusiveMinimum" : "minimum", rule.low);
      bound("maximum", rule.high);
      break;
    case Kind::boolean:
      return {{"type", "boolean"}};
    case Kind::name:
      return {{"type", "string"}, {"pattern", "^[A-Za-z0-9_-][A-Za-z0-9_.-]{0,63}$"}};
    case Kind::file:
      return {{"type", "string"}};
    case Kind::choice:
      return {{"enum", rule.words}};
    case Kind::map:
      return object_schema(rule, definitions);
    case Kind::tagged:
      return tagged_schema(rule, definitions);
    case Kind::dictionary:
      return {{"type", "object"}, {"additionalProperties", schema_of(rule.parts[0], definitions)}};
    case Kind::list:
      schema = {{"type", "array"}, {"items", schema_of(rule.parts[0], definitions)}};
      bound("minItems", rule.low);
      bound("maxItems", rule.high);
      break;
    case Kind::either:
      for (const Rule& part : rule.parts) schema["anyOf"].push_back(schema_of(part, definitions));
      break;
    case Kind::anything:
      break;
  }
  return schema;
}

Json schema_of(const Rule& rule, Json& definitions) {
  Json schema = unshared_schema(rule, definitions);
  if (rule.title.empty()) return schema;
  std::string name = rule.title;
  std::replace(name.begin(), name.end(), ' ', '_');
  definitions[name] = schema;
  return {{"$ref", "#/$defs/" + name}};
}

}  // namespace

std::string case_reference_page() {
  ReferencePage page;
  page.text = R"(# Case file

<!-- Made by `khamsin keys`, from solver/input/keys*.cpp. -->

A case is a YAML file. `configs/template.yaml` is an annotated one to start from, and `configs/case.schema.json` lets an
editor check a case as you type. This page lists every key.

- Paths are relative to the folder of the case file.
- Any number may be written as a formula, with `pi`, `+ - * / ^`, comparisons, `a ? b : c` and the usual functions
  (`sqrt`, `exp`, `log`, `sin`, `atan2`, `tanh`, `erf`, `abs`, `floor`, `min`, `max`, ...). Fortran's `1.0d-3` is read too.
  A comparison gives 1 or 0, and `0.25 < y < 0.65` is 1 between those values. Inside `{ }` or `[ ]`, put a formula that has
  a comma in quotes.
- A formula of `x`, `y` and `z` may also use `wall_distance`, the distance to the nearest `wall` at time 0. In a case that
  has none, it is that to the nearest `slip` side.
- Such a formula may also use `X`, `Y` and `Z`, the real position in a [warp](warps.md). Without one they are `x`, `y` and `z`.
- A key with an empty value is an error. A setting that can have no effect gets a warning.
- A name may have up to 64 of the characters A-Z, a-z, 0-9, `_`, `-` and `.`, and must not start with `.`.
- On the command line, `--set KEY.PATH=VALUE` replaces one value. An entry of a list is addressed by its name, or by its
  number from 0. The value `null` removes a key.
- All values are [non-dimensional](conventions.md). If the case gives its scales under `reference`, the following kinds of
  value may have a unit instead, as in `4 um`.

| value | units |
|---|---|
)";
  for (const Dimension dimension :
       {Dimension::length, Dimension::density, Dimension::velocity, Dimension::time, Dimension::pressure,
        Dimension::acceleration, Dimension::temperature, Dimension::spin, Dimension::surface_energy,
        Dimension::mass_flow}) {
    page.text +=
        fmt::format("| {} | {} |\n", describe(rule::number(dimension)), joined(unit_names(dimension)));
  }
  page.add_section("Top level", "", case_rule(), 2);
  page.add_keys_below("", case_rule());
  page.add_shared();
  return page.text;
}

std::string case_json_schema() {
  Json definitions = Json::object();
  Json schema = {{"$schema", "https://json-schema.org/draft/2020-12/schema"}, {"title", "Khamsin case file"}};
  schema.update(schema_of(case_rule(), definitions));
  schema["$defs"] = definitions;
  return schema.dump(1) + "\n";
}

}  // namespace khamsin
