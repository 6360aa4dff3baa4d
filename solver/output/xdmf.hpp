// XDMF, which tells ParaView what the HDF5 files hold. Paths are relative, and case-file names need no
// escaping.
#pragma once

#include <string>
#include <vector>

#include "kernels/portability.hpp"

namespace khamsin::xdmf {

/// `source` is "file.h5:/dataset"; `type` is "Float", "Int" (both of 8 bytes) or "UChar".
std::string data(const std::string& source, Index rows, Index width = 1, const std::string& type = "Float");
std::string attribute(const std::string& name, const std::string& data, Index width = 1,
                      const std::string& centre = "Node");
/// Of `corners` points each: 1, 4 or 8. Single points need no `connections`.
std::string grid(const std::string& name, Index cells, int corners, const std::string& connections,
                 const std::string& points, const std::string& attributes);
std::string instant(double time, const std::string& grids);
std::string time_series(const std::string& instants);

}  // namespace khamsin::xdmf
