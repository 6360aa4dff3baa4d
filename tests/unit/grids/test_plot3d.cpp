#include <fmt/format.h>

#include "grids/geometry/metrics.hpp"
#include "grids/io/plot3d.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

Vec3 node_at(int block, int i, int j, int k) { return {i + 0.25 * j + 10 * block, -0.5 * j, 2.0 * k}; }

struct Form {
  bool text, marks, swapped, single, counted, iblank;
  int dimensions;
};

/// Two blocks of 9 by 8 and 8 by 10 points, or the first alone in a file without a count.
std::string write_grid(const Form& form) {
  std::string file, record;
  const auto raw = [&](auto value) {
    std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
    if (form.swapped) std::reverse(bytes.begin(), bytes.end());
    return bytes;
  };
  const auto integer = [&](int value) { record += form.text ? fmt::format(" {}", value) : raw(value); };
  const auto real = [&](double value) {
    std::string word = fmt::format(form.single ? fmt::runtime(" {:.7E}") : fmt::runtime("{:.3E},\n"), value);
    std::replace(word.begin(), word.end(), 'E', 'D');
    record += form.text ? word : form.single ? raw(static_cast<float>(value)) : raw(value);
  };
  const auto end_record = [&] {
    const std::string mark = form.text ? "\r\n" : form.marks ? raw(count_of(record)) : "";
    file += mark + std::exchange(record, {}) + mark;
  };

  const int blocks = form.counted ? 2 : 1,
            shapes[2][3] = {{9, 8, form.dimensions - 1}, {8, 10, form.dimensions - 1}};
  if (form.counted) {
    integer(blocks);
    end_record();
  }
  for (int n = 0; n < blocks * form.dimensions; ++n)
    integer(shapes[n / form.dimensions][n % form.dimensions]);
  end_record();
  for (int block = 0; block < blocks; ++block) {
    const auto [ni, nj, nk] = shapes[block];
    for (int axis = 0; axis < form.dimensions; ++axis) {
      for (int n = 0; n < ni * nj * nk; ++n) real(node_at(block, n % ni, n / ni % nj, n / (ni * nj))[axis]);
    }
    for (int n = 0; n < ni * nj * nk && form.iblank; ++n) integer(1);
    end_record();
  }
  return file;
}

TEST_CASE("Plot3D files are read in every form, and refused when cut short") {
  const int bits = GENERATE(range(0, 128));
  const auto bit = [=](int n) { return (bits >> n & 1) == 1; };
  const Form form{bit(0), bit(1), bit(2), bit(3), bit(4), bit(5), bit(6) ? 3 : 2};
  CAPTURE(bits);
  const std::string file = write_grid(form);
  const std::vector<Plot3dGrid> grids = parse_plot3d(file, "grid.xyz");
  REQUIRE(grids.size() == (form.counted ? 2 : 1));
  const Block block = make_plot3d_block(grids.back(), {}, "grid.xyz");
  REQUIRE(block.shape.points[0] == (form.counted ? 8 : 9));
  for (Index n = 0; n < block.shape.size(); ++n) {
    REQUIRE(norm(block.nodes[n] - in_plane(node_at(count_of(grids) - 1, block.shape.node(n).i,
                                                   block.shape.node(n).j, 0))) == 0);
  }
  CHECK(compute_metrics(block)[20].area == Approx(0.5));  // of a left-handed grid
  const std::size_t cut = form.text ? file.find_first_of(" \n", file.size() * 9 / 10) : file.size() - 52;
  CHECK_THROWS_WITH(parse_plot3d(file.substr(0, cut), "grid.xyz"),
                    mentions("grid.xyz") && mentions("truncated"));
}

TEST_CASE("Fortran's shorthands are read") {
  const Plot3dGrid grid = parse_plot3d("2 2\n0.0 1.0-100 2*3.5\n1.0E+00-2.0E+00-3.0E-01 +4.", "f")[0];
  CHECK(grid.nodes[1].x == 1e-100);
  CHECK(grid.nodes[3].x == 3.5);
  CHECK(grid.nodes[2].y == -0.3);
  CHECK_THROWS_WITH(parse_plot3d("2 2\n0 1 0 1\n0 0 ***** 1", "f"), mentions("f:3: '*****' is not a number"));
}

template <class Place>
Plot3dGrid grid_of(int ni, int nj, const Place& position) {
  Plot3dGrid grid{{ni, nj, 1}};
  for (int n = 0; n < ni * nj; ++n) grid.nodes.push_back(in_space(position(n % ni, n / ni)));
  return grid;
}

TEST_CASE("a grid's topology is recognised") {
  const Block ring =
      make_plot3d_block(grid_of(17, 8,
                                [](int i, int j) {
                                  return (1.0 + j) * Vec2{std::cos(pi * i / 8), std::sin(pi * i / 8)};
                                }),
                        {}, "f");
  CHECK(ring.is_closed(0));
  CHECK(ring.shape.points[0] == 16);

  // Parabolic coordinates fold the lowest line on to itself.
  const auto parabolic = [](int i, int j) {
    return Vec2{square(i - 10.0) - square(1.0 * j), 2 * (i - 10.0) * (j + (std::abs(i - 10) < 5 ? 0.1 : 0))};
  };
  CHECK_THROWS_WITH(make_plot3d_block(grid_of(21, 8, parabolic), {}, "f"),
                    mentions("C-grid") && mentions("j_min") && mentions("first and last 6 points"));

  const Block folded = make_plot3d_block(grid_of(9, 9,
                                                 [](int i, int j) {
                                                   return Vec2{i == 4 && j == 5 ? 6.5 : i, 1.0 * j};
                                                 }),
                                         {}, "f");
  CHECK_THROWS_WITH(compute_metrics(folded), mentions("folded") && mentions("i = 4, j = 4"));
}

}  // namespace
}  // namespace khamsin
