// The vocabulary in which case-file keys are declared. Checks, defaults, the JSON Schema and the reference
// page all follow from the declarations.
#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace khamsin {

/// What a number measures, where it may be given with a unit.
enum class Dimension {
  none,
  length,
  density,
  velocity,
  time,
  pressure,
  acceleration,
  temperature,
  spin,
  surface_energy,
  mass_flow
};

struct Key;

struct Rule {
  enum class Kind {
    number,
    integer,
    boolean,
    name,
    file,
    text,
    choice,
    formula,
    list,
    map,
    dictionary,
    either,
    tagged,
    anything
  };

  Kind kind = Kind::number;
  double low = -HUGE_VAL, high = HUGE_VAL;  ///< of a number, or of a list's length
  bool above_low = false, may_be_infinite = false;
  Dimension dimension = Dimension::none;
  std::vector<std::string> words;  ///< the choices, or a formula's variables
  std::vector<Key> keys;           ///< of a map; or the types of a tagged one, each with its map
  std::vector<Rule> parts;         ///< a list's or a dictionary's element, or the alternatives
  std::string title;               ///< if set, the reference page describes it once, under this heading

  Rule positive() const;
  Rule above(double bound) const;
  Rule at_least(double bound) const;
  Rule at_most(double bound) const;
  Rule or_infinite() const;
  Rule titled(const std::string& heading) const;
};

struct Key {
  static constexpr const char* required = "(required)";

  std::string name;
  Rule rule;
  std::string fallback;  ///< YAML; empty if the key may simply be absent; or `required`
  std::string meaning;
};

namespace rule {

Rule number(Dimension dimension = Dimension::none);
Rule integer(double low, double high = 1e9);
Rule boolean();
/// One that is safe in file names, HDF5 paths, XML, JSON and CSV.
Rule name();
Rule file();
Rule text();
Rule choice(const std::vector<std::string>& words);
Rule formula(const std::vector<std::string>& variables, Dimension dimension = Dimension::none);
Rule list(const Rule& element, double shortest = 0, double longest = HUGE_VAL);
Rule map(const std::vector<Key>& keys);
/// A map whose keys the user chooses.
Rule dictionary(const Rule& element);
/// Alternatives of different forms, or a choice and then a number.
Rule either(const std::vector<Rule>& alternatives);
/// A map whose `type` says which keys it has, or that word alone.
Rule tagged(const std::vector<Key>& types);
Rule anything();

}  // namespace rule

/// The rule in words, such as "a number above 0".
std::string describe(const Rule& rule);

}  // namespace khamsin
