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
/// Readers tell grids apart by name, so those of a series carry their snapshot's number. The names that
/// Khamsin makes up have a space, which those from a case file cannot have.
std::string grid_name(const std::string& name, std::optional<Index> snapshot);
std::string instant(double time, const std::string& grids, Index snapshot = 0);
std::string time_series(const std::string& instants);

}  // namespace khamsin::xdmf
