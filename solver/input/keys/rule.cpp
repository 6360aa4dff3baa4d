#include "solver/input/keys/rule.hpp"

#include "solver/input/tree/entry.hpp"

namespace khamsin {
namespace {

template <class Change>
Rule changed(Rule rule, const Change& change) {
  change(rule);
  return rule;
}

std::string describe_range(const Rule& rule) {
  const bool has_high = rule.high < 1e9;
  if (std::isinf(rule.low)) return has_high ? fmt::format(" up to {:g}", rule.high) : "";
  return fmt::format(" {} {:g}{}", rule.above_low ? "above" : "from", rule.low,
                     has_high ? fmt::format(" up to {:g}", rule.high) : "");
}

std::string describe_list(const Rule& rule) {
  const std::string count = rule.low == rule.high   ? fmt::format(" of {:g}", rule.low)
                            : std::isinf(rule.high) ? ""
                                                    : fmt::format(" of {:g} to {:g}", rule.low, rule.high);
  return fmt::format("a list{}, each {}", count, describe(rule.parts[0]));
}

}  // namespace

Rule Rule::positive() const { return above(0); }

Rule Rule::above(double bound) const {
  return changed(at_least(bound), [](Rule& rule) { rule.above_low = true; });
}
Rule Rule::at_least(double bound) const {
  return changed(*this, [=](Rule& rule) { rule.low = bound; });
}
Rule Rule::at_most(double bound) const {
  return changed(*this, [=](Rule& rule) { rule.high = bound; });
}
Rule Rule::or_infinite() const {
  return changed(*this, [](Rule& rule) { rule.may_be_infinite = true; });
}
Rule Rule::titled(const std::string& heading) const {
  return changed(*this, [&](Rule& rule) { rule.title = heading; });
}

namespace rule {

using Kind = Rule::Kind;

Rule number(Dimension dimension) { return {.kind = Kind::number, .dimension = dimension}; }
Rule integer(double low, double high) { return {.kind = Kind::integer, .low = low, .high = high}; }
Rule boolean() { return {.kind = Kind::boolean}; }
Rule name() { return {.kind = Kind::name}; }
Rule file() { return {.kind = Kind::file}; }
Rule text() { return {.kind = Kind::text}; }
Rule choice(const std::vector<std::string>& words) { return {.kind = Kind::choice, .words = words}; }
Rule formula(const std::vector<std::string>& variables, Dimension dimension) {
  return {.kind = Kind::formula, .dimension = dimension, .words = variables};
}
Rule list(const Rule& element, double shortest, double longest) {
  return {.kind = Kind::list, .low = shortest, .high = longest, .parts = {element}};
}
Rule map(const std::vector<Key>& keys) { return {.kind = Kind::map, .keys = keys}; }
Rule dictionary(const Rule& element) { return {.kind = Kind::dictionary, .parts = {element}}; }
Rule either(const std::vector<Rule>& alternatives) { return {.kind = Kind::either, .parts = alternatives}; }
Rule tagged(const std::vector<Key>& types) { return {.kind = Kind::tagged, .keys = types}; }
Rule anything() { return {.kind = Kind::anything}; }

}  // namespace rule

std::string describe(const Rule& rule) {
  static const char* const nouns[] = {"a number",         "a length",      "a density",
                                      "a speed",          "a time",        "a pressure",
                                      "an acceleration",  "a temperature", "an angular velocity",
                                      "a surface energy", "a mass flow"};
  std::vector<std::string> words;
  switch (rule.kind) {
    case Rule::Kind::number:
      return nouns[static_cast<int>(rule.dimension)] + describe_range(rule) +
             (rule.may_be_infinite ? ", or .inf" : "");
    case Rule::Kind::integer:
      return "a whole number" + describe_range(rule);
    case Rule::Kind::boolean:
      return "true or false";
    case Rule::Kind::name:
      return "a name";
    case Rule::Kind::file:
      return "a path";
    case Rule::Kind::text:
      return "text";
    case Rule::Kind::choice:
      return joined(rule.words, " or ");
    case Rule::Kind::formula:
      return (rule.dimension == Dimension::none ? "" : describe(rule::number(rule.dimension)) + " or ") +
             "a formula of " + joined(rule.words);
    case Rule::Kind::list:
      return describe_list(rule);
    case Rule::Kind::map:
      return rule.title.empty() ? "a map" : "a " + rule.title;
    case Rule::Kind::dictionary:
      return "a map, each entry " + describe(rule.parts[0]);
    case Rule::Kind::tagged:
      return "a " + rule.title;
    case Rule::Kind::anything:
      return "anything";
    case Rule::Kind::either:
      for (const Rule& part : rule.parts) words.push_back(describe(part));
  }
  return joined(words, "; or ");
}

}  // namespace khamsin
