#include "solver/input/formulas/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <regex>

#include "kernels/text/text_file.hpp"
#include "solver/input/formulas/comparisons.hpp"
#include "solver/input/formulas/expressions.hpp"

namespace khamsin {
namespace {

constexpr std::size_t longest_formula = 4000;

/// Fortran's and Python's spellings, as muParser has them.
std::string respelled(const std::string& text) {
  static const std::regex fortran_exponent(R"(([0-9.])[dD]([-+]?[0-9]))"), power(R"(\*\*)");
  return std::regex_replace(std::regex_replace(text, fortran_exponent, "$1e$2"), power, "^");
}

}  // namespace

struct Formula::Compiled {
  mu::Parser parser;
  std::vector<std::string> names;
  std::vector<double> values;
};

Formula::Formula(const Entry& entry, const std::vector<std::string>& variables) : entry_(entry) {
  if (const std::optional<double> plain = entry.has_unit ? entry.number : parse_number(trimmed(entry.text))) {
    constant_ = *plain;
    return;
  }
  if (entry.text.size() > longest_formula)
    entry.fail("the formula is over {} characters long. Shorten it", longest_formula);
  compiled_ = std::make_shared<Compiled>();
  compiled_->names = variables;
  compiled_->values.resize(variables.size());
  mu::Parser& parser = compiled_->parser;
  try {
    parser.DefineConst("pi", pi);
    parser.DefineFun("log", static_cast<double (*)(double)>(std::log));
    parser.DefineFun("erf", static_cast<double (*)(double)>(std::erf));
    parser.DefineFun("floor", static_cast<double (*)(double)>(std::floor));
    for (std::size_t n = 0; n < variables.size(); ++n) parser.DefineVar(variables[n], &compiled_->values[n]);
    parser.SetExpr(respelled(with_chains_spelled_out(entry)));
    constant_ = parser.Eval();
    if (parser.GetNumResults() != 1) entry.fail("'{}' has a comma. Write decimals with a point", entry.text);
    if (std::regex_search(entry.text, std::regex("(^|[^<>=!])=($|[^=])")))
      entry.fail("'{}' assigns a value. Write == to compare", entry.text);
    if (!parser.GetUsedVar().empty()) return;
  } catch (const mu::Parser::exception_type& error) {
    std::vector<std::string> names = variables;
    names.emplace_back("pi");
    entry.fail("'{}' is neither a number nor a formula ({}). It may use {}", entry.text, error.GetMsg(),
               joined(names));
  }
  compiled_.reset();
  if (!std::isfinite(constant_)) refuse(constant_, "It must be finite");
}

Formula Formula::field(const Entry& entry, const Surroundings& surroundings) {
  Formula formula(entry, {"x", "y", "z", "X", "Y", "Z", "wall_distance", "t"});
  if (formula.uses_real_position())
    formula.surroundings_ = {{}, surroundings.real_position, surroundings.angle_per_y};
  if (!formula.uses("wall_distance")) return formula;
  if (!surroundings.wall_distance)
    entry.fail("'{}' uses wall_distance, and the case has no wall. Remove it", entry.text);
  formula.surroundings_.wall_distance = surroundings.wall_distance;
  return formula;
}

double Formula::operator()(Vec3 position, double time) const {
  const Vec3 real = surroundings_.real_position ? surroundings_.real_position(position, time) : position;
  return (*this)({position.x, position.y, position.z, real.x, real.y, real.z,
                  surroundings_.wall_distance ? surroundings_.wall_distance(position) : 0, time});
}

double Formula::operator()(std::initializer_list<double> values) const {
  const double result = unchecked(values);
  if (!std::isfinite(result)) refuse(result, "It must be finite wherever it is used");
  return result;
}

double Formula::unchecked(std::initializer_list<double> values) const {
  if (is_constant()) return constant_;
  std::copy_n(values.begin(), std::min(values.size(), compiled_->values.size()), compiled_->values.begin());
  return compiled_->parser.Eval();
}

Expression Formula::expression() const {
  return is_constant() ? constant_ : expression_from(compiled_->parser, entry_, surroundings_);
}

bool Formula::uses(const std::string& variable) const {
  return compiled_ && compiled_->parser.GetUsedVar().contains(variable);
}

double Formula::positive_at(Vec3 position, double time) const {
  const double result = (*this)(position, time);
  if (result <= 0) refuse(result, "It must be positive everywhere");
  return result;
}

void Formula::refuse(double result, const char* remedy) const {
  std::vector<std::string> arguments;
  for (std::size_t n = 0; compiled_ && n < compiled_->names.size(); ++n) {
    const std::string& name = compiled_->names[n];
    const bool is_extra = name == "t" || name == "wall_distance" || name == "X" || name == "Y" || name == "Z";
    if (!is_extra || uses(name)) arguments.push_back(fmt::format("{} = {:.6g}", name, compiled_->values[n]));
  }
  entry_.fail("'{}' gives {}{}{}. {}", entry_.text,
              std::isnan(result) ? "NaN" : fmt::format("{:.6g}", result), arguments.empty() ? "" : " at ",
              joined(arguments), remedy);
}

}  // namespace khamsin
