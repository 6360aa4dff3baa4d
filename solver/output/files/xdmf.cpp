#include "solver/output/files/xdmf.hpp"

#include <fmt/format.h>

namespace khamsin::xdmf {

std::string data(const std::string& source, Index rows, Index width, const std::string& type) {
  return fmt::format(
      R"(<DataItem Format="HDF" NumberType="{}" Precision="{}" Dimensions="{}{}">{}</DataItem>)", type,
      type == "UChar" ? 1 : 8, rows, width > 1 ? fmt::format(" {}", width) : "", source);
}

std::string attribute(const std::string& name, const std::string& data, Index width,
                      const std::string& centre) {
  return fmt::format("<Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"{}\">{}</Attribute>\n", name,
                     width > 1 ? "Vector" : "Scalar", centre, data);
}

std::string grid(const std::string& name, Index cells, int corners, const std::string& connections,
                 const std::string& points, const std::string& attributes) {
  return fmt::format(
      "<Grid Name=\"{}\" GridType=\"Uniform\">\n<Topology TopologyType=\"{}\" NodesPerElement=\"{}\" "
      "NumberOfElements=\"{}\">{}</Topology>\n"
      "<Geometry GeometryType=\"XYZ\">{}</Geometry>\n{}</Grid>\n",
      name,
      corners == 1   ? "Polyvertex"
      : corners == 4 ? "Quadrilateral"
                     : "Hexahedron",
      corners, cells, connections, points, attributes);
}

std::string grid_name(const std::string& name, std::optional<Index> snapshot) {
  return snapshot ? fmt::format("{} {}", name, *snapshot) : name;
}

std::string instant(double time, const std::string& grids, Index snapshot) {
  return fmt::format(
      "<Grid Name=\"all of snapshot {}\" GridType=\"Collection\" CollectionType=\"Spatial\">\n<Time "
      "Value=\"{}\"/>\n{}</Grid>\n",
      snapshot, time, grids);
}

std::string time_series(const std::string& instants) {
  return "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n<Grid Name=\"time series\" "
         "GridType=\"Collection\" CollectionType=\"Temporal\">\n" +
         instants + "</Grid>\n</Domain>\n</Xdmf>\n";
}

}  // namespace khamsin::xdmf
