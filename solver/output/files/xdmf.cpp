#include "solver/output/files/xdmf.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin::xdmf {
namespace {

std::string collection(const std::string& name, const char* type, const std::string& content) {
  return fmt::format("<Grid Name=\"{}\" GridType=\"Collection\" CollectionType=\"{}\">\n{}</Grid>\n", name,
                     type, content);
}

std::string time_element(double time) { return fmt::format("<Time Value=\"{}\"/>\n", time); }

std::string document(const std::string& grid) {
  return "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n" + grid + "</Domain>\n</Xdmf>\n";
}

}  // namespace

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

std::string instant(double time, const std::string& grids) {
  return document(
      collection("time series", "Temporal", collection("all blocks", "Spatial", time_element(time) + grids)));
}

void Series::add(double time, Index snapshot, const std::vector<std::string>& grids) {
  if (std::ranges::all_of(grids, &std::string::empty)) return;
  for (std::size_t block = 0; block < grids.size(); ++block) {
    std::string grid =
        grids[block].empty() ? collection(grid_name(names_[block], snapshot), "Spatial", "") : grids[block];
    instants_[block] += grid.insert(grid.find('\n') + 1, time_element(time));
  }
}

std::string Series::text() const {
  std::string blocks;
  for (std::size_t block = 0; block < names_.size(); ++block)
    blocks += collection(names_[block], "Temporal", instants_[block]);
  return document(collection("all blocks", "Spatial", blocks));
}

}  // namespace khamsin::xdmf
