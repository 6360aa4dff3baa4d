// The shapes of a run with wear, one after another.
//
// The present shape runs in the output folder. When it has finished, the walls move, and its files go into
// shape_NNN. The next shape's run takes the clock, the gas and the particles from there.
#pragma once

#include "grids/generate/worn_wall.hpp"
#include "solver/base/warnings.hpp"
#include "solver/case.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// Every method but `earlier_folder` is collective.
class Shapes {
 public:
  /// Finds the shape at which the folder's run stands. It must hold the folder's lock.
  Shapes(const Case& clean, Path folder, const Communicator& ranks, Warnings& warnings);

  /// The clean shape has none.
  Path earlier_folder() const { return number_ > 0 ? folder_of(number_ - 1) : Path(); }
  /// With the present shape's blocks, times and initial state.
  Case present_case() const;
  /// Once that case has finished: adds its row to wear.csv, and goes on to the next shape if there is one.
  /// Throws if the walls cannot move.
  bool advance(const Case& finished);

 private:
  Path folder_of(int shape) const;
  Path file_of(int block, int shape) const;
  /// The hours after which the bodies have this shape.
  double hours_of(int shape) const;
  void write_wall(int block, int shape, double hours, const ClosedPolygon& wall) const;
  void write_row(const Case& finished) const;
  void move_walls(const Case& finished) const;
  /// It goes on from where a kill left it.
  void put_run_aside() const;
  /// Throws the root's fault on all ranks.
  void on_root(const std::function<void()>& work) const;

  const Case& clean_;
  Path folder_;
  const Communicator& ranks_;
  Warnings& warnings_;
  int number_ = 0;  ///< 0 is the clean shape
};

}  // namespace khamsin
