// XDMF, which tells ParaView what the HDF5 files hold. Paths are relative, and case-file names need no
// escaping.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/portability/portability.hpp"

namespace khamsin::xdmf {

/// `source` is "file.h5:/dataset"; `type` is "Float", "Int" (both of 8 bytes) or "UChar".
std::string data(const std::string& source, Index rows, Index width = 1, const std::string& type = "Float");
std::string attribute(const std::string& name, const std::string& data, Index width = 1,
                      const std::string& centre = "Node");
/// Of `corners` points each: 1, 4 or 8. Single points need no `connections`.
std::string grid(const std::string& name, Index cells, int corners, const std::string& connections,
                 const std::string& points, const std::string& attributes);
/// A file of some grids at one time.
std::string instant(double time, const std::string& grids);

/// Readers tell grids apart by name, so those of a series carry their snapshot's number. The names that
/// Khamsin makes up have a space, which those from a case file cannot have.
std::string grid_name(const std::string& name, std::optional<Index> snapshot);

/// A file in which each block has its own series in time, and so keeps its name and its place in a viewer.
class Series {
 public:
  /// Of anything that has a `name`.
  template <class Named>
  explicit Series(const std::vector<Named>& blocks) : instants_(blocks.size()) {
    for (const Named& block : blocks) names_.push_back(block.name);
  }

  /// A grid for each block, or an empty text. A time with no grid at all is left out, as readers fail on it.
  void add(double time, Index snapshot, const std::vector<std::string>& grids);
  bool is_empty() const { return instants_.front().empty(); }
  std::string text() const;

 private:
  std::vector<std::string> names_, instants_;
};

}  // namespace khamsin::xdmf
