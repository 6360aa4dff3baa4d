// A case's warp, on the host and on the device.
#pragma once

#include <array>
#include <string>

#include "grids/warp/warp_view.hpp"

namespace khamsin {

struct RowTwist {
  TwistLattice lattice;
  std::vector<Vec2> coefficients;
  Expression travel;  ///< along y, of the time
};

struct AnnulusShape {
  std::function<Vec2(double x)> radii;  ///< of the hub and the casing
  Vec2 x_range;                         ///< over which those are needed
  int passages = 1;
  double period = 1, span = 1;  ///< the grids' lengths of a passage along y, and from hub to casing
};

/// Copies share their tables.
class Warp {
 public:
  Warp() = default;
  /// `where` is where the case file declares it, for messages.
  Warp(const std::array<Expression, 3>& map, std::string where);
  Warp(const AnnulusShape& annulus, const std::vector<RowTwist>& rows, std::string where);

  bool exists() const { return data_ != nullptr; }
  bool is_annulus() const { return passages() > 0; }
  /// 0 unless it is an annulus.
  int passages() const { return exists() ? data_->passages : 0; }
  double angle_per_y() const { return view().angle_per_y(); }
  const std::string& where() const { return data_->where; }
  /// Whether the twist of a row that turns reaches some x in this range.
  bool moves_within(Vec2 x_range) const;

  WarpView<Memory::host> view() const { return {exists() ? &data_->tables : nullptr}; }
  WarpedPoint at(Vec3 grid, double time = 0) const { return view().at(grid, time); }

 private:
  friend class DeviceWarp;

  struct Data {
    std::string where;
    int passages = 0;
    std::vector<Instruction> instructions;
    std::vector<Assignment> map;
    std::vector<Vec2> radii, twist_coefficients;
    std::vector<TwistedRow> rows;
    WarpTables<Memory::host> tables;

    WarpFormula add(const Expression& formula);
    void link_tables();
  };

  std::shared_ptr<const Data> data_;
};

class DeviceWarp {
 public:
  explicit DeviceWarp(const Warp& warp);

  WarpView<Memory::device> view() const { return {tables_.view().data}; }

 private:
  DeviceBuffer<Instruction> instructions_;
  DeviceBuffer<Assignment> map_;
  DeviceBuffer<Vec2> radii_, twist_coefficients_;
  DeviceBuffer<TwistedRow> rows_;
  DeviceBuffer<WarpTables<Memory::device>> tables_;
};

}  // namespace khamsin
