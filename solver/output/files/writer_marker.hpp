// Keeps two runs out of one folder without file locks. Each run first puts down a file of its own, and then
// looks for others', so that of two that start together at least one sees the other. A thread rewrites the
// file every few seconds, which tells a run on another node from one that was killed there.
#pragma once

#include <optional>

#include "kernels/host/ticker.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

class WriterMarker {
 public:
  explicit WriterMarker(const Path& folder);
  ~WriterMarker();
  WriterMarker(const WriterMarker&) = delete;
  WriterMarker& operator=(const WriterMarker&) = delete;

  /// Names another living process that has marked the folder, or is empty. It removes the markers of dead
  /// ones, which takes some seconds if they were on another node.
  std::string other_writer() const;

 private:
  Path file_;
  std::optional<Ticker> refresher_;
};

}  // namespace khamsin
