// How the parts of a run hand their state to a checkpoint and get it back, without knowing the file.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "grids/geometry/block.hpp"
#include "kernels/device/fields.hpp"

namespace khamsin {

/// This rank's box of an array that the ranks hold together. It may be empty.
struct Slab {
  std::vector<Index> shape, offset, extent;

  Index size() const {
    Index product = 1;
    for (const Index length : extent) product *= length;
    return product;
  }

  static Slab whole(const std::vector<Index>& shape) {
    return {shape, std::vector<Index>(shape.size()), shape};
  }

  /// A patch's points among its block's, with `depth` values in each column.
  static Slab of_patch(const Shape& block, Node first, const Layout& layout, Index depth) {
    return {{block.points[0], block.points[1], depth}, {first.i, first.j, 0}, {layout.ni, layout.nj, depth}};
  }
};

/// One function of each part serves both ways. All ranks make the same calls.
class Archive {
 public:
  virtual ~Archive() = default;

  virtual bool is_loading() const = 0;
  /// When loading, whether the checkpoint has the entry; when saving, true.
  virtual bool has(const std::string& name) = 0;
  virtual void slab(const std::string& name, const Slab& slab, std::vector<double>& values) = 0;
  virtual void points(const std::string& name, const Slab& slab, const StridedPoints& values) = 0;
  /// A list of any length. The root's is saved, and every rank gets it back.
  virtual void list(const std::string& name, std::vector<double>& values) = 0;
  /// A list that only the root has, and gets back.
  virtual void list_of_root(const std::string& name, std::vector<double>& values) = 0;
  /// Rows that any rank may hold, and any rank may get back. Columns that an earlier release lacked come back
  /// as 1.
  virtual void rows(const std::string& name, int width, std::vector<double>& values) = 0;

  /// Numbers that all ranks agree on. Integers are exact up to 2^53.
  template <class... Numbers>
  void numbers(const std::string& name, Numbers&... each) {
    std::vector<double> values{static_cast<double>(each)...};
    list(name, values);
    std::size_t next = 0;
    ((each = static_cast<Numbers>(values.at(next++))), ...);
  }

  /// Variables on the device.
  void fields(const std::string& name, const Slab& where, const Layout& layout, FieldsView view,
              int variables) {
    for (int variable = 0; variable < variables; ++variable) {
      const FieldOnHost field(layout, where.size() > 0 ? view : FieldsView{}, variable);
      points(name + "/" + std::to_string(variable), where, field.points());
      if (is_loading()) field.write_back();
    }
  }
};

}  // namespace khamsin
