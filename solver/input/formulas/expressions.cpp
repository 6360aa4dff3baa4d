#include "solver/input/formulas/expressions.hpp"

#include <muParser.h>

#include <map>

namespace khamsin {
namespace {

double negated(double value) { return -value; }
double unchanged(double value) { return value; }

const std::map<mu::ECmdCode, Operation> operators = {{mu::cmADD, Operation::add},
                                                     {mu::cmSUB, Operation::subtract},
                                                     {mu::cmMUL, Operation::multiply},
                                                     {mu::cmDIV, Operation::divide},
                                                     {mu::cmPOW, Operation::power},
                                                     {mu::cmLT, Operation::less},
                                                     {mu::cmLE, Operation::less_or_equal},
                                                     {mu::cmGT, Operation::greater},
                                                     {mu::cmGE, Operation::greater_or_equal},
                                                     {mu::cmEQ, Operation::equal},
                                                     {mu::cmNEQ, Operation::unequal},
                                                     {mu::cmLAND, Operation::both},
                                                     {mu::cmLOR, Operation::either},
                                                     {mu::cmENDIF, Operation::select}};

// clang-format off
const std::map<std::string, Operation> named_operations = {
    {"x", Operation::x}, {"y", Operation::y}, {"z", Operation::z}, {"t", Operation::time}, {"-", Operation::negate},
    {"sin", Operation::sin}, {"cos", Operation::cos}, {"tan", Operation::tan},
    {"asin", Operation::asin}, {"acos", Operation::acos}, {"atan", Operation::atan}, {"atan2", Operation::atan2},
    {"sinh", Operation::sinh}, {"cosh", Operation::cosh}, {"tanh", Operation::tanh},
    {"asinh", Operation::asinh}, {"acosh", Operation::acosh}, {"atanh", Operation::atanh},
    {"exp", Operation::exp}, {"log", Operation::log}, {"ln", Operation::log}, {"sqrt", Operation::sqrt},
    {"erf", Operation::erf}, {"abs", Operation::abs}, {"sign", Operation::sign}, {"floor", Operation::floor},
    {"min", Operation::min}, {"max", Operation::max}, {"sum", Operation::add}};
// clang-format on

const std::map<std::string, Operation> of_surroundings = {{"wall_distance", Operation::wall_distance},
                                                          {"X", Operation::real_x},
                                                          {"Y", Operation::real_y},
                                                          {"Z", Operation::real_z}};

/// A hit's variables, in the places that `WallLaw` gives them.
const std::map<std::string, Expression> variables_of_hit = {
    {"speed", {Operation::x, {}}},
    {"angle", {Operation::y, {}}},
    {"degrees", 180 / pi* Expression(Operation::y, {})},
    {"diameter", {Operation::z, {}}},
    {"temperature", {Operation::time, {}}},
    {"wall_temperature", {Operation::wall_distance, {}}}};

Expression call(const std::string& name, const std::vector<Expression>& operands, const Entry& entry) {
  if (variables_of_hit.contains(name)) return variables_of_hit.at(name);
  if (name == "+") return operands[0];
  if (name == "avg") return call("sum", operands, entry) / count_of(operands);
  if (name == "rint") return call("floor", {operands[0] + 0.5}, entry);
  if (name == "log2" || name == "log10")
    return call("log", operands, entry) / std::log(name == "log2" ? 2 : 10);
  const auto found = named_operations.find(name);
  if (found == named_operations.end())
    entry.fail("'{}' has no fixed value, and cannot be used together with t. Remove it", name);
  if (operands_of(found->second) < 2) return {found->second, operands};
  Expression result = operands[0];
  for (int n = 1; n < count_of(operands); ++n) result = {found->second, {result, operands[n]}};
  return result;
}

}  // namespace

Expression expression_from(mu::Parser parser, const Entry& entry, const Surroundings& surroundings) {
  parser.DefineInfixOprt("-", negated);
  parser.DefineInfixOprt("+", unchanged);
  parser.EnableOptimizer(false);
  parser.Eval();
  std::map<const void*, std::string> names{{reinterpret_cast<void*>(negated), "-"},
                                           {reinterpret_cast<void*>(unchanged), "+"}};
  for (const auto& [name, callback] : parser.GetFunDef()) names[callback.GetAddr()] = name;
  for (const auto& [name, address] : parser.GetVar()) names[address] = name;

  std::vector<Expression> stack;
  const auto pop = [&](int count) {
    std::vector<Expression> operands(stack.end() - count, stack.end());
    stack.resize(stack.size() - count);
    return operands;
  };
  for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd == mu::cmIF || token->Cmd == mu::cmELSE) continue;  // both branches are evaluated
    if (token->Cmd == mu::cmVAL) {
      stack.emplace_back(token->Val.data2);
    } else if (token->Cmd == mu::cmVAR) {
      const std::string& name = names.at(token->Val.ptr);
      stack.push_back(of_surroundings.contains(name)
                          ? Expression::variable_of(surroundings, of_surroundings.at(name))
                          : call(name, {}, entry));
    } else if (token->Cmd == mu::cmFUNC) {
      const std::string& name = names.at(reinterpret_cast<void*>(token->Fun.cb._pRawFun));
      stack.push_back(call(name, pop(std::abs(token->Fun.argc)), entry));
    } else {
      const Operation operation = operators.at(token->Cmd);
      stack.emplace_back(operation, pop(operands_of(operation)));
    }
    constexpr int kept_for_the_gas_law = 2;
    if (stack.back().stack_depth() > Expression::deepest_stack - kept_for_the_gas_law)
      entry.fail("the formula nests too deeply to be used together with t. Simplify it");
  }
  return stack.back();
}

}  // namespace khamsin
