// Each slice is one file that grows by frames. Between checkpoints those go into a draft.
#include <fmt/format.h>

#include <algorithm>

#include "grids/domain/slice.hpp"
#include "kernels/errors/error.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/files/xdmf.hpp"
#include "solver/output/recorder.hpp"

namespace khamsin {
namespace {

constexpr std::array slice_variables{"rho", "u", "v", "w", "T", "p"};

std::vector<SliceSheet> sheets_of(const OutputSettings::Slice& slice, const Domain& domain) {
  std::vector<SliceSheet> sheets = slice_at(domain, slice.axis, slice.place);
  if (sheets.empty())
    throw InputError("{}: there is no gas at {} = {:g}. Move the slice into the domain", slice.where,
                     "xyz"[slice.axis], slice.place);
  return sheets;
}

std::string frame_of(const SliceSheet& sheet, Index frame) {
  return fmt::format("{}/{:06d}", sheet.name, frame);
}

class Slice : public Recorder {
 public:
  Slice(Simulation& simulation, const OutputSettings::Slice& settings, const Path& folder)
      : simulation_(simulation),
        settings_(settings),
        path_(folder / fmt::format("slice.{}.h5", settings.name)),
        schedule_(settings.every),
        sheets_(sheets_of(settings, simulation.domain())) {
    std::vector<Vec3> positions;
    for (const SliceSheet& sheet : sheets_) std::ranges::copy(sheet.points, std::back_inserter(positions));
    probes_ = ProbeSet(positions);
  }

  double target_time(double time, double step) const override { return schedule_.target_time(time, step); }

  void record(bool is_last) override {
    if (schedule_.take(simulation_.time(), is_last)) {
      std::vector<double> states = simulation_.gas().read(probes_);
      simulation_.communicator().sum(states);
      if (simulation_.communicator().is_root()) add_frame(states);
    }
    if (is_last) flush();
  }

  void flush() override {
    if (!draft_) return;
    draft_->append("time", 0, 1, times_);
    draft_->commit();
    draft_.reset();
    write_text_file(Path(path_).replace_extension("xdmf"), describe());
  }

  void save_or_load(Archive& archive) override {
    const std::string name = "output/slice_" + settings_.name;
    auto frames = static_cast<double>(times_.size());
    if (archive.has(name)) {
      archive.numbers(name + "/frames", frames);
      schedule_.save_or_load(archive, name + "/last");
    } else {
      frames = HUGE_VAL;  // it may have been left out of the case for a while
    }
    if (archive.is_loading() && simulation_.communicator().is_root() && exists(path_)) take_back(frames);
  }

 private:
  std::vector<double> plane() const { return {1.0 * settings_.axis, settings_.place}; }

  /// A rotor's twist bends the slice as the blades pass, so each frame then has its own points.
  bool points_move() const { return simulation_.domain().warp.moves_within({-HUGE_VAL, HUGE_VAL}); }

  void write_points(const SliceSheet& sheet, const std::string& group) {
    std::vector<double> coordinates;
    for (const Vec3 point : sheet.points) {
      const Vec3 at = simulation_.domain().warp.at(point, simulation_.time()).position;
      coordinates.insert(coordinates.end(), {at.x, at.y, at.z});
    }
    draft_->write_whole(group + "/points", {sheet.shape.points[0], sheet.shape.points[1], 3}, coordinates);
  }

  void open() {
    if (draft_) return;
    // It cannot be moved, which rules out make_unique.
    draft_.reset(new Hdf5File(times_.empty() ? Hdf5File::create(path_) : Hdf5File::amend(path_)));  // NOLINT
    if (!times_.empty()) return;
    draft_->set_attribute("plane", plane());
    for (const SliceSheet& sheet : sheets_) {
      write_points(sheet, sheet.name);
      draft_->write_whole(sheet.name + "/cells", {size_of(sheet.cells) / 4, 4}, sheet.cells);
    }
  }

  void add_frame(const std::vector<double>& states) {
    open();
    const double gas_constant = simulation_.setup().flow.gas.gas_constant;
    const double* first = states.data();
    for (const SliceSheet& sheet : sheets_) {
      std::vector<double> values(sheet.points.size());
      for (int variable = 0; variable < count_of(slice_variables); ++variable) {
        for (Index n = 0; n < size_of(values); ++n) {
          const double* const state = first + n * gas_variables;
          values[n] = state[0] == 0              ? NAN
                      : variable < gas_variables ? state[variable]
                                                 : gas_constant * state[0] * state[4];
        }
        draft_->write_whole(frame_of(sheet, size_of(times_)) + "/" + slice_variables[variable],
                            {sheet.shape.points[0], sheet.shape.points[1]}, values);
      }
      if (points_move()) write_points(sheet, frame_of(sheet, size_of(times_)));
      first += size_of(values) * gas_variables;
    }
    times_.push_back(simulation_.time());
  }

  void take_back(double frames) {
    if (Hdf5File::open(path_).attribute("plane") != plane()) {
      throw InputError(
          "{}: {} shows another plane. Restore that, give the slice a new name, or move the file away",
          settings_.where, path_.string());
    }
    times_ = Hdf5File::open(path_).read<double>("time");
    while (!times_.empty() &&
           (static_cast<double>(times_.size()) > frames || times_.back() > simulation_.time())) {
      open();
      times_.pop_back();
      for (const SliceSheet& sheet : sheets_) draft_->remove(frame_of(sheet, size_of(times_)));
    }
    flush();
  }

  std::string describe() const {
    xdmf::Series series(sheets_);
    for (Index frame = 0; frame < size_of(times_); ++frame) {
      std::vector<std::string> grids;
      for (const SliceSheet& sheet : sheets_) {
        const std::string file = path_.filename().string() + ":/";
        const Index points = size_of(sheet.points), cells = size_of(sheet.cells) / 4;
        std::string attributes;
        for (const char* variable : slice_variables)
          attributes += xdmf::attribute(
              variable, xdmf::data(fmt::format("{}{}/{}", file, frame_of(sheet, frame), variable), points));
        // In two dimensions a slice across x or y is a row of points.
        grids.push_back(xdmf::grid(
            xdmf::grid_name(sheet.name, frame), cells > 0 ? cells : points, cells > 0 ? 4 : 1,
            cells > 0 ? xdmf::data(file + sheet.name + "/cells", cells, 4, "Int") : "",
            xdmf::data(file + (points_move() ? frame_of(sheet, frame) : sheet.name) + "/points", points, 3),
            attributes));
      }
      series.add(times_[frame], frame, grids);
    }
    return series.text();
  }

  Simulation& simulation_;
  const OutputSettings::Slice& settings_;
  Path path_;
  Schedule schedule_;
  std::vector<SliceSheet> sheets_;
  ProbeSet probes_;
  // These are the root's.
  std::vector<double> times_;
  std::unique_ptr<Hdf5File> draft_;
};

}  // namespace

void check_slices(const Case& setup, const Domain& domain) {
  for (const OutputSettings::Slice& slice : setup.output.slices) sheets_of(slice, domain);
}

RecorderPointer make_slice(Simulation& simulation, const OutputSettings::Slice& settings,
                           const Path& folder) {
  return std::make_unique<Slice>(simulation, settings, folder);
}

}  // namespace khamsin
