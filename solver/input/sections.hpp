// Each section of a validated case file, turned into the solver's settings.
#pragma once

#include "solver/case.hpp"
#include "solver/input/keys/units.hpp"

namespace khamsin {

class BladeRows;

/// Runs before validation, which needs the scales to convert units.
Scales read_scales(const Entry& root);
GasProperties read_gas(const Entry& flow, const Scales& scales);
/// At the case's scales, which must be complete, and with its ratio of specific heats and Prandtl number.
GasProperties real_air(const Entry& root, const Case& setup);
/// Where the case file describes a side of a block.
const Entry& side_entry(const Entry& root, const std::vector<Block>& blocks, int block, int side);
struct SidePart {
  const Entry* entry;
  IndexRange points;  ///< as `BoundarySettings` has them
};
/// In the order of the side's points. A side that is not divided has one.
std::vector<SidePart> parts_of_side(const Entry& given, const Block& block, int side);
/// Particles meet the solid parts of a side as one wall. This is the part that speaks for them all.
const Entry& solid_part(const Entry& side);
void warn_of_unlike_parts(const Entry& side, Case& setup);
/// Needs the block's grid.
void read_sides(const Entry& boundaries, Block& block);
/// Gives every block, and the span, the kinds of its ends.
void read_end_kinds(const Entry& root, std::vector<Block>& blocks, Span& span);
/// `moves` says whether the side's block does, and `faces_exit` whether sound can leave by the opposite side.
BoundarySettings read_boundary(const Entry& side, const FlowSettings& flow, const Surroundings& surroundings,
                               bool moves, bool faces_exit);
/// Gives the outflows what they are to hold. Needs the flow's boundaries.
void read_operating_targets(const Entry& root, const Case& setup, FlowSettings& flow);
/// Whether the case is one row of blades at rest, and says nothing of its start.
bool is_cascade_without_start(const Entry& root, const Case& setup);
/// A stream without loss, which turns as the blades do. Needs the case's flow.
InitialState guess_cascade_start(const Entry& root, Case& setup);
/// Fails if a total inflow's direction leads out of the gas.
void check_direction(const Entry& side, const BoundarySettings& boundary, const Block& block, int number);
/// Adds to the case's notes what it had to change in a grid.
Block read_block(const Entry& block, const BladeRows& rows, Case& setup);
/// Replaces each pipe among the validated blocks by a box and an annulus.
void expand_pipes(Entry& root, const Scales& scales);
/// Needs the case's blocks and span. It also gives formulas their X, Y and Z.
void read_warp(const Entry& root, const BladeRows& rows, Case& setup);
/// Of the hub or the casing, by x.
std::function<double(double)> read_radius(const Entry& given, Case& setup);
/// Fails for what cannot go with the case's warp. Needs all the rest of the case.
void refuse_beside_warp(const Entry& root, const Case& setup);
Span read_span(const Entry& span, Closure closure);
/// Needs the case's blocks and span.
WallDistanceFunction read_wall_distance(const Entry& root, const Case& setup);
/// Needs the case's scales, blocks and wall distance.
FlowSettings read_flow(const Entry& root, const Case& setup, const EarlierRunReaders& earlier);
/// A stream that is left under `initial` would double that of the run which the case starts from.
void warn_of_added_stream(const Entry& flow, Case& setup);
/// Needs the case's blocks, span and flow.
void read_output(const Entry& output, const Span& span, OutputSettings& settings);
StatisticsSettings read_statistics(const Entry& statistics, const Case& setup);
void read_particles(const Entry& root, Case& setup, const EarlierRunReaders& earlier);
/// Needs the group's model.
void read_sizes(const Entry& entry, GroupSettings& group, Case& setup);
/// Needs the group's sizes and weight.
Release read_release(const Entry& entry, const GroupSettings& group, Case& setup,
                     const EarlierRunReaders& earlier);
/// `side` is the wall's boundary.
void read_sticking(const Entry& stick, const Entry& side, const GroupSettings& group, WallSettings& wall,
                   Case& setup);
/// It also gives the case the statistics and the history that the rates of wear need.
void read_wear(const Entry& root, Case& setup);
ErosionLaw read_erosion(const Entry& erosion, const Entry& side, const GroupSettings& group, Case& setup);
/// Adds to the case's warnings, unless they have it already.
void warn_once(Case& setup, const Entry& entry, const std::string& text);
/// Fills in the group's walls, and adds its erosion laws to the case. Needs the group's sizes and releases.
void read_wall_models(const Entry& root, const Entry& overrides, GroupSettings& group, Case& setup);
/// The velocity of each wall, where it has one.
std::vector<WallMotion> read_wall_motions(const Entry& root, const Case& setup);
/// Warns of what the user wrote that can have no effect. Needs all the rest of the case.
void warn_of_idle_settings(const Entry& root, Case& setup);

}  // namespace khamsin
