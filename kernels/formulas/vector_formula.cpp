#include "kernels/formulas/vector_formula.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// Each distinct term once. The numbers in `from` and in `results` are places in the list, which begins with
/// x, y and z.
VectorFormula distinct_terms(const std::array<Expression, 3>& parts) {
  VectorFormula terms{{{{Operation::x}}, {{Operation::y}}, {{Operation::z}}}};
  for (int part = 0; part < 3; ++part) {
    std::vector<int> stack;
    for (const Instruction& instruction : parts[part].instructions()) {
      Assignment term{instruction};
      for (int n = operands_of(instruction.operation) - 1; n >= 0; --n) {
        term.from[n] = stack.back();
        stack.pop_back();
      }
      const auto found = std::ranges::find_if(terms.assignments, [&](const Assignment& other) {
        return other.instruction == instruction && std::ranges::equal(other.from, term.from);
      });
      stack.push_back(static_cast<int>(found - terms.assignments.begin()));
      if (found == terms.assignments.end()) terms.assignments.push_back(term);
    }
    terms.results[part] = stack.back();
  }
  return terms;
}

}  // namespace

std::optional<VectorFormula> VectorFormula::of(const std::array<Expression, 3>& parts) {
  VectorFormula formula = distinct_terms(parts);
  std::vector<Assignment>& terms = formula.assignments;
  const int count = static_cast<int>(terms.size());
  std::vector<int> last_use(count), busy_until(Assignment::slots);
  for (int n = 0; n < count; ++n) {
    for (int m = 0; m < operands_of(terms[n].instruction.operation); ++m) last_use[terms[n].from[m]] = n;
  }
  for (const int result : formula.results) last_use[result] = count;
  for (int n = 0; n < count; ++n) {
    const auto free = n < Assignment::first_free
                          ? busy_until.begin() + n
                          : std::ranges::find_if(busy_until, [=](int until) { return until < n; });
    if (free == busy_until.end()) return {};
    *free = last_use[n];
    terms[n].to = static_cast<int>(free - busy_until.begin());
    for (int& operand : terms[n].from) operand = terms[operand].to;
  }
  for (int& result : formula.results) result = terms[result].to;
  terms.erase(terms.begin(), terms.begin() + Assignment::first_free);
  return formula;
}

}  // namespace khamsin
