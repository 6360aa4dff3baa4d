#include "kernels/compact/line_operator.hpp"
#include "kernels/math/random.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

/// The scheme's equations by dense Gaussian elimination with pivoting: nothing in common with the sweeps.
std::vector<double> solve_densely(const std::vector<SchemeRow>& rows, const std::vector<double>& input) {
  const int n = count_of(rows);
  std::vector<std::vector<double>> system(n, std::vector<double>(n + 1));
  for (int i = 0; i < n; ++i) {
    for (int m = 0; m < 5; ++m) system[i][wrapped(i + m - 2, n)] += rows[i].left[m];
    for (int m = 0; m < 7; ++m) system[i][n] += rows[i].right[m] * input[wrapped(i + rows[i].first + m, n)];
  }
  for (int column = 0; column < n; ++column) {
    std::swap(system[column],
              *std::max_element(system.begin() + column, system.end(), [&](const auto& a, const auto& b) {
                return std::abs(a[column]) < std::abs(b[column]);
              }));
    for (int i = 0; i < n; ++i) {
      const double factor = i == column ? 0 : system[i][column] / system[column][column];
      for (int j = column; j <= n && factor != 0; ++j) system[i][j] -= factor * system[column][j];
    }
  }
  std::vector<double> solution(n);
  for (int i = 0; i < n; ++i) solution[i] = system[i][n] / system[i][i];
  return solution;
}

std::vector<double> apply_on_host(const CompactScheme& scheme, std::vector<double> values, bool periodic) {
  const int n = count_of(values), halo = periodic ? 3 : 0;
  const LineFactors factors =
      factorise_line(scheme.rows(LinePattern(n, active_point), periodic), periodic, halo);
  std::vector<double> padded;
  for (int i = -halo; i < n + halo; ++i) padded.push_back(values[wrapped(i, n)]);
  return apply_to_line(factors, halo, padded);
}

template <class Function>
std::vector<double> sampled(int count, const Function& function) {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = function(i);
  return values;
}

TEST_CASE("the derivative has the errors of Kim's scheme, which fall at fourth order") {
  const auto [points, expected] =
      GENERATE(table<int, double>({{41, 9.119e-4}, {81, 6.450e-5}, {161, 4.209e-6}, {321, 2.677e-7}}));
  const double h = 1.0 / (points - 1);
  const std::vector<double> slopes =
      apply_on_host(CompactScheme::derivative(Closure::kim),
                    sampled(points, [=](int i) { return std::sin(5 * i * h + 1); }), false);
  double error = 0;
  for (int i = 0; i < points; ++i) error = worse(error, slopes[i] / h - 5 * std::cos(5 * i * h + 1));
  CHECK(error == Approx(expected).epsilon(1e-3));
}

TEST_CASE("the filter halves its cut-off, removes the shortest wave and keeps quartics") {
  const CompactScheme filter = CompactScheme::filter(0.88);
  const auto change_of_wave = [&](double wavenumber) {
    return apply_on_host(filter, sampled(100, [=](int i) { return std::cos(pi * wavenumber * i); }), true)[0];
  };
  CHECK(change_of_wave(0.88) == Approx(-0.5).margin(1e-12));
  CHECK(change_of_wave(1) == Approx(-1).margin(1e-12));
  CHECK(change_of_wave(0.5) == Approx(-6.9e-4).epsilon(0.01));
  for (const double change :
       apply_on_host(filter, sampled(20, [](int i) { return std::pow(i / 19.0 - 0.3, 4); }), false))
    CHECK(std::abs(change) < 1e-13);
  CHECK(filter.at_boundary[0].left[3] == Approx(0.34127465053568773).epsilon(1e-13));
  CHECK(filter.at_boundary[1].left[4] == Approx(0.1959510121583217).epsilon(1e-13));
}

struct Problem {
  int axis, length, across, depth;  ///< `depth` is the extent of the remaining direction
  bool periodic, has_holes;
};

/// Each line has its holes elsewhere, so that they meet the ranks' cuts in every way.
LinePattern pattern_of(const Problem& problem, int across) {
  LinePattern pattern = problem.periodic || across % 2 == 0 ? LinePattern(problem.length, active_point)
                                                            : line_between_boundaries(problem.length);
  const int first =
      problem.periodic ? across : shortest_segment + across % (problem.length - 2 * shortest_segment - 3);
  for (int n = 0; n < 3 && problem.has_holes && across % 9 < 8; ++n)
    pattern[wrapped(first + n, problem.length)] = hole_point;
  return pattern;
}

double largest_error(const CompactScheme& scheme, const Problem& problem, Store store) {
  const Communicator ranks;
  LineSplit line = LineSplit::whole(problem.length, problem.periodic, ranks.rank());
  if (problem.axis < 2) {
    line = {{0}, {}, ranks.rank(), problem.periodic};
    for (int rank = 0; rank < ranks.size(); ++rank) {
      line.ranks.push_back(rank);
      line.cuts.push_back(problem.length * (rank + 1) / ranks.size());
    }
  }
  const int halo = line.pieces() == 1 && !line.periodic ? 0 : problem.has_holes ? 6 : 3;
  const Layout layout = problem.axis == 0   ? Layout{line.length(), problem.across, problem.depth, halo, 0}
                        : problem.axis == 1 ? Layout{problem.across, line.length(), problem.depth, 0, halo}
                                            : Layout{problem.across, problem.depth, problem.length};
  const auto place = [&](int along, int across, int deep) -> Index {
    return problem.axis == 0   ? (along * problem.across + across) * problem.depth + deep
           : problem.axis == 1 ? (across * line.length() + along) * problem.depth + deep
                               : (across * problem.depth + deep) * problem.length + along;
  };

  std::vector<double> input(layout.points()), expected(layout.points());
  for (int number = 0; number < problem.across * problem.depth; ++number) {
    const int across = number / problem.depth, deep = number % problem.depth;
    Random random(number);
    const std::vector<double> whole = sampled(problem.length, [&](int /*i*/) { return random.uniform(); });
    const std::vector<double> solution =
        solve_densely(scheme.rows(pattern_of(problem, across), problem.periodic), whole);
    for (int n = 0; n < line.length(); ++n) {
      input[place(n, across, deep)] = whole[line.first() + n];
      expected[place(n, across, deep)] =
          solution[line.first() + n] + (store == Store::add ? whole[line.first() + n] : 0);
    }
  }

  Exchange exchange(ranks);
  LineResources resources(exchange);
  resources.lines_in_batch = store == Store::add ? 1 : 1 << 20;
  Fields fields(layout, 2);
  upload(fields.view().variable(1), std::vector<double>(layout.field_stride(), NAN));  // no halo may be read
  upload_field(layout, fields.view(), 1, input);
  LineOperator(LineSystems::of(
                   scheme, [&](int across) { return pattern_of(problem, across); }, line.periodic),
               layout, problem.axis, line, resources)
      .apply({fields.view(), fields.view(), store});
  const std::vector<double> actual = download_field(layout, fields.view(), 1);
  double error = 0;
  for (std::size_t n = 0; n < actual.size(); ++n) error = worse(error, actual[n] - expected[n]);
  return error;
}

TEST_CASE("sweeps equal a dense solve, across ranks, holes and periodic ends", "[device][ranks]") {
  const Problem problem = GENERATE(Problem{0, 34, 36, 1, true, true}, Problem{1, 34, 36, 1, true, true},
                                   Problem{0, 41, 27, 1, false, true}, Problem{1, 41, 27, 3, false, true},
                                   Problem{0, 33, 5, 13, true, false}, Problem{1, 35, 9, 11, true, true},
                                   Problem{0, 700, 1, 2, true, false}, Problem{0, 300, 1, 9, true, true},
                                   Problem{1, 700, 1, 1, false, true}, Problem{0, 900, 1, 1, false, true},
                                   Problem{0, 530, 2, 1, true, true}, Problem{2, 2, 3, 5, true, false},
                                   Problem{2, 3, 3, 5, true, false}, Problem{2, 7, 5, 9, true, false},
                                   Problem{2, 67, 2, 21, true, false});
  CAPTURE(problem.axis, problem.length, problem.across, problem.depth);
  CHECK(largest_error(CompactScheme::derivative(Closure::stable), problem, Store::assign) < 1e-11);
  CHECK(largest_error(CompactScheme::filter(0.88), problem, Store::add) < 1e-12);
  CHECK(largest_error(CompactScheme::filter(0.95), problem, Store::add) < 1e-12);
}

}  // namespace
}  // namespace khamsin
