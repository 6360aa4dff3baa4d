// What the gas's ranks send each other in a step, counted without running it, and the time that this implies.
#pragma once

#include "kernels/compact/line_operator.hpp"
#include "solver/case.hpp"
#include "solver/flow/smoothing/smoothing_schedule.hpp"

namespace khamsin {

/// An exchange is a set of messages that a rank sends at once.
struct Traffic {
  double bytes = 0, exchanges = 0;

  void add(double times, const Traffic& each) {
    bytes += times * each.bytes;
    exchanges += times * each.exchanges;
  }
};

struct Machine {
  const char* name;
  double of_point_stage, of_substep, of_byte_sent, of_exchange;  ///< in seconds
  Index lines_in_batch;
  bool sends_beside_work;  ///< on a CPU, many MPI libraries move data only while they are called
};

/// An A100 at 60% of its memory's speed, with 20 GB/s to the others.
inline constexpr Machine a100{"A100s", 0.7e-9, 250e-6, 1 / 20e9, 20e-6, lines_in_gpu_batch, true};
inline constexpr Machine cpu_core{"CPU cores", 35e-9, 0, 1 / 2e9, 2e-6, lines_in_cpu_batch, false};

class MessageEstimate {
 public:
  MessageEstimate(const Case& setup, const Domain& domain, const SmoothingSchedule& smoothing,
                  const std::vector<int>& substeps);

  /// Of the rank that sends the most. Migrating particles, surveys and output are left out.
  Traffic busiest() const;
  double seconds_of_step(const Machine& machine) const;
  /// The fraction of all ranks' bytes that travels while sweeps run.
  double overlap(const Machine& machine) const;
  /// The time on one rank over the ranks' number times theirs.
  double efficiency(const Machine& machine) const;

 private:
  /// A rank's part of one block in the longest step.
  struct Share {
    double point_stages = 0;  ///< of the plain gas in double precision that would take as long
    Traffic traffic;
    double bytes_of_derivatives = 0;
    double of_sums = 0, of_sweeps = 0;  ///< the derivatives' point-stages: of summing, and of one direction
    Index cut_lines[2] = {};            ///< along each direction

    double hidden_bytes(const Machine& machine) const;
  };

  void add_patches(const Case& setup, const SmoothingSchedule& smoothing, int block);
  void add_fringes(bool is_two_way);

  const Domain& domain_;
  std::vector<int> substeps_;
  std::vector<std::vector<Share>> shares_;  ///< for each block and rank
  double point_stages_alone_ = 0;
};

}  // namespace khamsin
