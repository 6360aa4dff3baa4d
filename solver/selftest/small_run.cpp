#include "solver/selftest/small_run.hpp"

#include "kernels/errors/error.hpp"
#include "solver/input/read_case.hpp"

namespace khamsin {

SmallRun::SmallRun(const std::string& case_text, const SelftestSetting& setting)
    : setup_(parse_case(case_text, "selftest", {fmt::format("gpu_aware_mpi={}", setting.gpu_aware_mpi)})),
      domain_(setup_.blocks, setup_.span, setting.ranks.size(), setup_.warp),
      simulation_(setup_, domain_, setting.ranks) {}

void SmallRun::run_until(double time) {
  while (simulation_.time() < time && !simulation_.has_diverged()) simulation_.advance_towards(time);
}

SmallRun& SmallRun::run() {
  simulation_.start();
  run_until(setup_.time.end);
  return *this;
}

template <class Visit>
void SmallRun::for_each_value(int block, int variable, const Visit& visit) {
  const GasPatch* const patch = simulation_.gas().patch(block);
  if (patch == nullptr) return;
  const Layout& layout = patch->grid().layout();
  const std::vector<double> values = download(patch->fields().primitives.variable(variable));
  patch->grid().for_each_column([&](Index node, Index column) {
    for (int k = 0; k < layout.nk && domain_.roles(block)[node] == Role::solved; ++k)
      visit(node, k, values[column * layout.nk + k]);
  });
}

double SmallRun::gas_error(int variable, const std::function<double(Vec3)>& exact) {
  double error = simulation_.has_diverged() ? HUGE_VAL : 0;
  for (int block = 0; block < count_of(domain_.blocks); ++block) {
    for_each_value(block, variable, [&](Index node, int k, double value) {
      const Vec3 position = in_space(domain_.absolute_position(block, domain_.blocks[block].shape.node(node)),
                                     domain_.span.height(k));
      error = std::max(error, miss(value, exact(position)));
    });
  }
  return simulation_.communicator().max(error);
}

double SmallRun::position_error(Index count, const std::function<Vec3(Index)>& exact) {
  const ParticleRows rows = simulation_.cloud().rows(0);
  double error = simulation_.communicator().sum(rows.size()) == count ? 0 : HUGE_VAL;
  for (Index n = 0; n < rows.size(); ++n) {
    const Vec3 expected = exact(static_cast<Index>(rows(Columns::id, n)));
    error = std::max(error, miss(norm(rows.vector(Columns::position, n) - expected), 0));
  }
  return simulation_.communicator().max(error);
}

double SmallRun::particle_difference_from(SmallRun& other, int group) {
  const ParticleRows ours = simulation_.cloud().rows(group), theirs = other.simulation_.cloud().rows(group);
  std::map<double, Index> their_row;
  for (Index n = 0; n < theirs.size(); ++n) their_row[theirs(Columns::id, n)] = n;
  const Index our_count = simulation_.communicator().sum(ours.size());
  double difference = our_count == other.simulation_.communicator().sum(theirs.size()) ? 0 : HUGE_VAL;
  for (Index n = 0; n < ours.size(); ++n) {
    const auto match = their_row.find(ours(Columns::id, n));
    if (match == their_row.end()) return HUGE_VAL;
    for (const int vector : {Columns::position, Columns::velocity})
      difference =
          std::max(difference, miss(norm(ours.vector(vector, n) - theirs.vector(vector, match->second)), 0));
  }
  return difference;
}

double SmallRun::difference_from(SmallRun& other) {
  double difference = simulation_.has_diverged() ? HUGE_VAL : 0;
  const int nk = domain_.span.points;
  for (int block = 0; block < count_of(domain_.blocks); ++block) {
    for (int variable = 0; variable < gas_variables; ++variable) {
      std::vector<double> theirs(domain_.blocks[block].shape.size() * nk);
      other.for_each_value(block, variable,
                           [&](Index node, int k, double value) { theirs[node * nk + k] = value; });
      for_each_value(block, variable, [&](Index node, int k, double value) {
        difference = std::max(difference, miss(value, theirs[node * nk + k]));
      });
    }
  }
  for (int group = 0; group < simulation_.groups(); ++group)
    difference = std::max(difference, particle_difference_from(other, group));
  return simulation_.communicator().max(difference);
}

}  // namespace khamsin
