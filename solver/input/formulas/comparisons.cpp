#include "solver/input/formulas/comparisons.hpp"

#include <algorithm>
#include <utility>

namespace khamsin {
namespace {

/// Operands and the comparisons between them.
struct Chain {
  std::vector<std::string> operands{""}, signs;

  std::string spelled_out(const Entry& entry) const {
    if (signs.size() > 1 && (std::ranges::count(signs, "==") > 0 || std::ranges::count(signs, "!=") > 0))
      entry.fail("'{}' has == or != in a chain of comparisons, which can be read two ways. Add brackets",
                 entry.text);
    std::string text = operands[0];
    for (std::size_t n = 0; n < signs.size(); ++n) {
      if (n > 0) text += " && " + operands[n];
      text += signs[n] + operands[n + 1];
    }
    if (text.size() > 100 * entry.text.size())
      entry.fail("the formula nests too many comparisons. Simplify it");
    return text;
  }
};

/// Takes from `rest` up to the bracket that closes this level.
std::string spell_out_level(const Entry& entry, std::string_view& rest) {
  std::string text;
  Chain chain;
  while (!rest.empty() && rest[0] != ')') {
    const auto take = [&](std::size_t count) {
      std::string taken(rest.substr(0, count));
      rest.remove_prefix(taken.size());
      return taken;
    };
    const bool has_equals = rest.size() > 1 && rest[1] == '=';
    if (rest[0] == '(') {
      chain.operands.back() += take(1);
      chain.operands.back() += spell_out_level(entry, rest);
      chain.operands.back() += take(1);
    } else if (rest[0] == '<' || rest[0] == '>' || (has_equals && (rest[0] == '=' || rest[0] == '!'))) {
      chain.signs.push_back(take(has_equals ? 2 : 1));
      chain.operands.emplace_back();
    } else if (std::string_view(",?:&|").find(rest[0]) != std::string_view::npos) {
      text += std::exchange(chain, {}).spelled_out(entry);
      text += take(1);
    } else {
      chain.operands.back() += take(1);
    }
  }
  return text + chain.spelled_out(entry);
}

}  // namespace

std::string with_chains_spelled_out(const Entry& entry) {
  std::string_view rest = entry.text;
  const std::string text = spell_out_level(entry, rest);
  return text + std::string(rest);  // from a stray bracket on, which muParser will name
}

}  // namespace khamsin
