// The long sections of a case file's declaration, and the rules that they share.
#pragma once

#include "solver/input/keys/rule.hpp"

namespace khamsin::keys {

using namespace rule;

constexpr const char* required = Key::required;
constexpr const char* optional = "";

inline Rule field(Dimension dimension = Dimension::none) {
  return formula({"x", "y", "z", "X", "Y", "Z", "wall_distance"}, dimension);
}
inline Rule field_in_time(Dimension dimension = Dimension::none) {
  return formula({"x", "y", "z", "X", "Y", "Z", "wall_distance", "t"}, dimension);
}
inline Rule length() { return number(Dimension::length); }
inline Rule duration() { return number(Dimension::time); }
inline Rule pair_of(const Rule& element) { return list(element, 2, 2); }
inline Rule vector_of(const Rule& element) { return list(element, 2, 3); }

inline std::vector<Key> operator+(std::vector<Key> keys, const std::vector<Key>& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

Rule flow();
Rule boundary();
Rule end_boundary();
Rule stretching();
Rule block();
Rule warp();
Rule wall_model();
Rule particles();

}  // namespace khamsin::keys
