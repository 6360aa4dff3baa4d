#include "solver/input/tables/seed_columns.hpp"

#include <map>

#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

/// In lower case, and without spaces, hyphens and underscores.
std::map<std::string, int> make_spellings() {
  std::map<std::string, int> spellings{
      {"d", SeedQuantity::diameter},       {"dp", SeedQuantity::diameter},
      {"diam", SeedQuantity::diameter},    {"diameter", SeedQuantity::diameter},
      {"temp", SeedQuantity::temperature}, {"temperature", SeedQuantity::temperature}};
  const auto add_vector = [&](int first, const std::vector<std::string>& stems) {
    for (int axis = 0; axis < 3; ++axis) {
      const char letter = "xyz"[axis], digit = "012"[axis];
      for (const std::string& stem : stems) {
        for (const std::string& name : {stem + letter, letter + stem, stem + ':' + digit})
          spellings[name] = first + axis;
        if (stem.size() > 2) spellings[stem + digit] = first + axis;  // u0 is more likely the initial u
      }
    }
  };
  add_vector(SeedQuantity::position,
             {"", "pos", "position", "point", "points", "coord", "coords", "coordinate", "coordinates"});
  add_vector(SeedQuantity::velocity, {"u", "v", "vel", "velocity"});
  add_vector(SeedQuantity::spin, {"spin", "omega", "angularvelocity"});
  for (int axis = 0; axis < 6; ++axis) {
    for (const char* suffix : {"", "p"}) spellings[SeedQuantity::names[axis] + std::string(suffix)] = axis;
  }
  for (int axis = 3; axis < 6; ++axis) spellings[SeedQuantity::names[axis] + std::string("velocity")] = axis;
  return spellings;
}

int quantity_named(std::string_view name) {
  static const std::map<std::string, int> spellings = make_spellings();
  std::string plain = lower_case(name);
  std::erase_if(
      plain, [](char letter) { return std::string_view(" \t_-.'").find(letter) != std::string_view::npos; });
  if (plain.starts_with("particle")) plain.erase(0, std::string_view("particle").size());
  const auto found = spellings.find(plain);
  return found != spellings.end() ? found->second : -1;
}

}  // namespace

Dimension SeedQuantity::dimension(int quantity) {
  if (quantity < velocity || quantity == diameter) return Dimension::length;
  return quantity < spin       ? Dimension::velocity
         : quantity < diameter ? Dimension::spin
                               : Dimension::temperature;
}

std::string bare_unit(std::string_view text) {
  std::string unit(text);
  std::erase_if(unit,
                [](char letter) { return std::string_view("[]() ").find(letter) != std::string_view::npos; });
  static const std::map<std::string, std::string> synonyms{
      {"-", ""},         {"1", ""},     {"ms^-1", "m/s"}, {"ms-1", "m/s"},     {"micron", "um"},
      {"microns", "um"}, {"degC", "C"}, {"s^-1", "1/s"},  {"rads^-1", "rad/s"}};
  const auto synonym = synonyms.find(unit);
  return synonym != synonyms.end() ? synonym->second : unit;
}

SeedColumn parse_heading(const std::string& heading) {
  SeedColumn column{heading};
  std::size_t end = heading.find_first_of("[(/");
  if (const std::size_t last = heading.find_last_of("_ ");
      last < end && find_unit(heading.substr(last + 1)) != nullptr)
    end = last;
  const std::string name(trimmed(heading.substr(0, end)));
  if (end != std::string::npos) column.unit = bare_unit(heading.substr(end + 1));
  column.quantity = quantity_named(name);
  if (column.quantity < 0 && column.unit.size() == 1) {  // the component of a vector, as in velocity[0]
    column.quantity = quantity_named(name + ':' + column.unit);
    if (column.quantity >= 0) column.unit.clear();
  }
  // Without a unit, T might as well be the time.
  const Unit* const unit = find_unit(column.unit);
  if (name == "T" && unit != nullptr && unit->dimension == Dimension::temperature)
    column.quantity = SeedQuantity::temperature;
  return column;
}

}  // namespace khamsin
