// The little of HDF5 that Khamsin needs. Element types are double, Index and std::uint8_t.
#pragma once

#include <hdf5.h>

#include <optional>

#include "kernels/mpi/communicator.hpp"
#include "solver/base/archive.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// This rank's rows among those that all ranks hold one after another. A width of 1 is one-dimensional.
Slab slab_of_rows(const Communicator& ranks, Index own_rows, Index width);
/// This rank's even part of some rows.
Slab part_of_rows(const Communicator& ranks, Index rows, Index width);

class Hdf5File {
 public:
  /// The buffer in which MPI-IO gathers the ranks' parts of an array.
  static constexpr double gather_bytes = 1 << 23;

  /// Written as a draft until `commit`. With a communicator all of its ranks make every call; without, one
  /// does.
  static Hdf5File create(const Path& file, const Communicator* ranks = nullptr);
  /// A draft that starts as a copy of the file, for one rank.
  static Hdf5File amend(const Path& file);
  /// Likewise, for a draft that is there already.
  static Hdf5File amend_draft(const Path& file);
  /// Opens the file for reading, on this rank alone.
  static Hdf5File open(const Path& file);

  ~Hdf5File();
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;

  /// Closes the draft, with every rank's part on the disk.
  void close();
  void commit();

  template <class T>
  void write(const std::string& name, const Slab& slab, const std::vector<T>& values) {
    write(name, type_of<T>(), slab, values.data());
  }
  /// Straight from a larger array, which spares a copy.
  void write(const std::string& name, const Slab& slab, const StridedPoints& values) {
    write(name, H5T_NATIVE_DOUBLE, slab, values.data, &values);
  }
  /// An array that every rank has. The root's is written.
  template <class T>
  void write_whole(const std::string& name, const std::vector<Index>& shape, const std::vector<T>& values) {
    Slab slab = Slab::whole(shape);
    if (ranks_ != nullptr && !ranks_->is_root()) slab.extent[0] = 0;
    write(name, slab, values);
  }
  /// A large array of which row(n, values) makes the n-th row. The ranks divide the rows, and each holds only
  /// a few at a time.
  template <class T, class Row>
  void write_rows(const std::string& name, Index rows, Index width, const Row& row) {
    const Index at_once = (Index{1} << 14) * (ranks_ != nullptr ? ranks_->size() : 1);
    std::vector<T> values;
    for (Index first = 0; first == 0 || first < rows; first += at_once) {
      const Index count = lesser(at_once, rows - first);
      Slab slab = ranks_ != nullptr ? part_of_rows(*ranks_, count, width) : Slab::whole({count, width});
      slab.shape[0] = rows;
      slab.offset[0] += first;
      values.resize(slab.size());
      for (Index n = 0; n < slab.extent[0]; ++n) row(slab.offset[0] + n, &values[n * width]);
      first == 0 ? write(name, slab, values) : write_more(name, type_of<T>(), slab, values.data());
    }
  }
  /// An (ni, nj, nk) array whose n-th entry is value(n), a plane at a time. For one rank.
  template <class Value>
  void write_points(const std::string& name, const std::vector<Index>& shape, const Value& value) {
    std::vector<double> values(shape[1] * shape[2]);
    for (Index i = 0; i < shape[0]; ++i) {
      const Slab slab{shape, {i, 0, 0}, {1, shape[1], shape[2]}};
      for (Index n = 0; n < size_of(values); ++n) values[n] = value(i * size_of(values) + n);
      i == 0 ? write(name, slab, values) : write_more(name, H5T_NATIVE_DOUBLE, slab, values.data());
    }
  }
  /// Cuts a growing array to `kept` rows and adds to it. A width of 1 makes it one-dimensional.
  template <class T>
  void append(const std::string& name, Index kept, Index width, const std::vector<T>& values) {
    append(name, type_of<T>(), kept, width, size_of(values) / width, values.data());
  }
  void remove(const std::string& name) { check(H5Ldelete(id_, name.c_str(), H5P_DEFAULT), name); }
  void set_attribute(const std::string& name, const std::vector<double>& values,
                     const std::string& object = "/");

  bool has(const std::string& name) const;
  bool has_attribute(const std::string& name) const { return H5Aexists(id_, name.c_str()) > 0; }
  /// The names of the groups at the file's root.
  std::vector<std::string> group_names() const;
  std::vector<Index> shape(const std::string& name) const;
  /// The byte of the file at which an array starts. It is -1 for an empty or a growing one.
  Index offset_of(const std::string& name) const;
  template <class T>
  std::vector<T> read(const std::string& name, const Slab& slab) const {
    std::vector<T> values(slab.size());
    read(name, type_of<T>(), slab, values.data());
    return values;
  }
  template <class T>
  std::vector<T> read(const std::string& name) const {
    return read<T>(name, Slab::whole(shape(name)));
  }
  void read(const std::string& name, const Slab& slab, const StridedPoints& values) const {
    read(name, H5T_NATIVE_DOUBLE, slab, values.data, &values);
  }
  std::vector<double> attribute(const std::string& name, const std::string& object = "/") const;

 private:
  enum class Mode { create, amend, read };
  class Handle;

  Hdf5File(const Path& file, Mode mode, const Communicator* ranks);

  template <class T>
  static hid_t type_of() {
    static_assert(std::is_same_v<T, double> || std::is_same_v<T, Index> || std::is_same_v<T, std::uint8_t>);
    return std::is_same_v<T, double>  ? H5T_NATIVE_DOUBLE
           : std::is_same_v<T, Index> ? H5T_NATIVE_INT64
                                      : H5T_NATIVE_UINT8;
  }

  hid_t check(hid_t result, const std::string& what) const;
  Handle create_dataset(const std::string& name, hid_t type, hid_t space, hid_t properties) const;
  // Values are packed unless `spread` says how they lie.
  Handle select(hid_t file_space, const Slab& slab, const StridedPoints* spread) const;
  /// It closes the dataset, since only that writes the last of it.
  void write_part(Handle dataset, hid_t type, const Slab& slab, const void* values, const std::string& name,
                  const StridedPoints* spread = nullptr);
  void write(const std::string& name, hid_t type, const Slab& slab, const void* values,
             const StridedPoints* spread = nullptr);
  void write_more(const std::string& name, hid_t type, const Slab& slab, const void* values);
  void append(const std::string& name, hid_t type, Index kept, Index width, Index added, const void* values);
  void read(const std::string& name, hid_t type, const Slab& slab, void* values,
            const StridedPoints* spread = nullptr) const;

  Path file_;
  Mode mode_;
  const Communicator* ranks_;
  hid_t id_ = H5I_INVALID_HID;
};

/// Whether a draft failed and was left open, after which HDF5 cannot be shut down.
bool has_abandoned_hdf5_file();

std::string hdf5_version();

}  // namespace khamsin
