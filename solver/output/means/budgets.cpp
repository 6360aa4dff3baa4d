#include "solver/output/means/budgets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "solver/output/means/budget_terms.hpp"

namespace khamsin {
namespace {

std::vector<double> weights_along_x(const Domain& domain) {
  if (!is_uniform_along_x(domain)) return {};
  const Shape& shape = domain.blocks.front().shape;
  std::vector<double> weights;
  double total = 0;
  for (int i = 0; i < shape.points[0]; ++i)
    total += weights.emplace_back(domain.metrics[0][shape.index({i, 0})].area);
  for (double& weight : weights) weight /= total;
  return weights;
}

constexpr int first_of(BudgetPart part) { return static_cast<int>(part) * BudgetMoment::count; }

}  // namespace

bool is_uniform_along_x(const Domain& domain) {
  return domain.blocks.size() == 1 && domain.blocks[0].rectangular && domain.blocks[0].shape.periodic[0];
}

BlockBudgets::BlockBudgets(Simulation& simulation, int block)
    : simulation_(simulation),
      block_(block),
      grid_(simulation.domain().blocks[block]),
      patch_(simulation.gas().slab(block, BudgetMoment::count)),
      weights_along_x_(weights_along_x(simulation.domain())),
      filtered_(patch_.size()),
      means_(rows() * budget_moments) {}

Index BlockBudgets::rows() const {
  return weights_along_x_.empty() ? patch_.extent[0] * patch_.extent[1] : patch_.shape[1];
}

Node BlockBudgets::node_of(Index row) const {
  if (!weights_along_x_.empty()) return {0, static_cast<int>(row)};
  return {static_cast<int>(patch_.offset[0] + row / patch_.extent[1]),
          static_cast<int>(patch_.offset[1] + row % patch_.extent[1])};
}

void BlockBudgets::add_filtered(const GasFields& fields, double sign) {
  if (last_time_ >= 0) add_budget_state(fields, sign, filtered_.view());
}

std::vector<double> BlockBudgets::measure() {
  std::vector<double> moments(rows() * budget_moments);
  const bool is_averaged = !weights_along_x_.empty();
  const BudgetPartSink take = [&](BudgetPart part, const std::vector<double>& of_columns) {
    for (Index n = 0; n < size_of(of_columns); ++n) {
      const auto [column, moment] = split(n, BudgetMoment::count);
      const Index row = is_averaged ? patch_.offset[1] + column % patch_.extent[1] : column;
      moments[row * budget_moments + first_of(part) + moment] +=
          (is_averaged ? weights_along_x_[patch_.offset[0] + column / patch_.extent[1]] : 1) * of_columns[n];
    }
  };
  Gas& gas = simulation_.gas();
  if (GasPatch* own = gas.patch(block_)) {
    measure_budget_parts(*own, {gas.uniform_force(simulation_.time()), gas.settings().frame},
                         simulation_.coupling().force(block_), take);
    take(BudgetPart::filter, download(filtered_.view()));
    filtered_.clear();
  }
  if (is_averaged) simulation_.communicator().sum(moments);
  return moments;
}

void BlockBudgets::add_sample() {
  std::vector<double> mean = std::exchange(last_, measure());
  const double earlier = std::exchange(last_time_, simulation_.time()), interval = last_time_ - earlier;
  if (earlier < 0) return;
  // The filter's part and the change are exact over the interval, and the rest is by the trapezoid rule.
  for (Index first = 0; first < size_of(mean); first += budget_moments) {
    for (Index n = first; n < first + BudgetMoment::count; ++n) {
      mean[n + first_of(BudgetPart::change)] = (last_[n] - mean[n]) / interval;
      mean[n + first_of(BudgetPart::filter)] = last_[n + first_of(BudgetPart::filter)] / interval;
    }
    for (Index n = first; n < first + first_of(BudgetPart::filter); ++n) mean[n] = 0.5 * (mean[n] + last_[n]);
  }
  means_.add(mean, interval);
}

std::vector<double> BlockBudgets::estimate() const {
  const Domain& domain = simulation_.domain();
  std::vector<Index> solved;
  for (Index row = 0; row < rows() && (weights_along_x_.empty() || simulation_.communicator().is_root());
       ++row) {
    if (domain.roles(block_)[grid_.shape.index(node_of(row))] == Role::solved) solved.push_back(row);
  }
  const Estimates estimates = means_.estimate([&](const std::vector<double>& means) {
    std::vector<double> all;
    for (const Index row : solved) {
      const Metric& metric = domain.metrics[block_][grid_.shape.index(node_of(row))];
      const Vec3 spacings{norm(metric.face[1]), norm(metric.face[0]),
                          domain.dimensions() == 3 ? domain.span.spacing(0) : 0};
      std::ranges::copy(budget_at(&means[row * budget_moments], spacings), std::back_inserter(all));
    }
    return all;
  });
  std::vector<double> table;
  const Index width = size_of(budget_names());
  for (Index n = 0; n < size_of(solved); ++n) {
    table.push_back(static_cast<double>(grid_.shape.index(node_of(solved[n]))));
    std::copy_n(&estimates.values[n * width], width, std::back_inserter(table));
    if (!estimates.errors.empty())
      std::copy_n(&estimates.errors[n * width], width, std::back_inserter(table));
  }
  return table;
}

void BlockBudgets::write(const Path& folder) {
  if (means_.samples() == 0) return;
  const std::vector<double> numbers = simulation_.communicator().gather(estimate());
  if (!simulation_.communicator().is_root()) return;
  std::vector<std::string> names = budget_names();
  for (const std::string& name : budget_names()) {
    if (means_.samples() > 1) names.push_back(name + "_error");
  }
  const Index width = 1 + size_of(names);
  std::vector<const double*> table;
  for (Index first = 0; first < size_of(numbers); first += width) table.push_back(&numbers[first]);
  std::ranges::sort(table, {}, [](const double* row) { return row[0]; });

  std::string text = (weights_along_x_.empty() ? "i,j,x,y," : "y,") + csv_header(names);
  for (const double* row : table) {
    const Node node = grid_.shape.node(static_cast<Index>(row[0]));
    const Vec2 at = grid_.position(node);
    text += weights_along_x_.empty() ? fmt::format("{},{},{},{},", node.i, node.j, at.x, at.y)
                                     : fmt::format("{},", at.y);
    text += csv_row({row + 1, row + width});
  }
  write_text_file(folder / fmt::format("budgets.{}.csv", grid_.name), text);
  find_figures(table);
}

void BlockBudgets::find_figures(const std::vector<const double*>& table) {
  const std::vector<std::string> names = budget_names();
  figures_.clear();
  for (const std::string name : {"k.production", "k.residual", "k.filter", "k.aliasing",
                                 "kolmogorov_spacing_i", "kolmogorov_spacing_j", "kolmogorov_spacing_k"}) {
    const Index column = 1 + std::ranges::find(names, name) - names.begin();
    double largest = 0;
    for (const double* row : table) largest = greater(largest, std::abs(row[column]));
    figures_.emplace_back(fmt::format("/budgets/{}/largest_{}", grid_.name, name.substr(name.find('.') + 1)),
                          largest);
  }
}

void BlockBudgets::save_or_load(Archive& archive) {
  const std::string name = "statistics/budgets_" + grid_.name;
  if (!archive.has(name + "/time")) return;
  archive.numbers(name + "/time", last_time_);
  if (last_time_ < 0) return;
  std::vector<double> filtered = download(filtered_.view());
  archive.slab(name + "/filtered", patch_, filtered);
  upload(filtered_.view(), filtered);
  if (!weights_along_x_.empty()) {
    archive.list(name + "/last", last_);
    return means_.save_or_load(archive, name);
  }
  const Slab own = simulation_.gas().slab(block_, budget_moments);
  archive.slab(name + "/last", own, last_);
  means_.save_or_load(archive, name, own);
}

}  // namespace khamsin
