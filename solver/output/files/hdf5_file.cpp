#include "solver/output/files/hdf5_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <numeric>
#include <utility>

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

bool any_abandoned = false;

/// Must come before any other call of HDF5.
void start_hdf5() {
  // Its locks fail on some network file systems, and are not needed: `RunFolder` keeps other writers out, and
  // readers see only finished files. The variable works in every version, and overrides the property.
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  H5dont_atexit();  // its clean-up crashes on a file that could not be written
  H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
}

struct Hdf5Failure {
  std::string reason = "HDF5 gives no reason";
  int error_number = 0;
};

/// The innermost entry on HDF5's stack of errors, with the system's own error if that was the cause.
Hdf5Failure last_hdf5_failure() {
  const int after_call = errno;
  Hdf5Failure failure;
  const auto take_innermost = [](unsigned depth, const H5E_error2_t* error, void* reason) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(reason) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_innermost, &failure.reason);
  std::replace(failure.reason.begin(), failure.reason.end(), '\n', ' ');
  constexpr std::string_view label = "errno = ";
  if (const std::size_t at = failure.reason.find(label); at != std::string::npos) {
    failure.error_number = std::atoi(failure.reason.c_str() + at + label.size());
  } else if (after_call == ENOSPC || after_call == EDQUOT || after_call == EFBIG || after_call == EACCES ||
             after_call == EROFS || after_call == EIO || after_call == ESTALE) {
    failure.error_number = after_call;  // MPI-IO passes on no number, but leaves it behind
  }
  if (failure.error_number != 0) failure.reason = std::strerror(failure.error_number);
  return failure;
}

void use_mpi_io(hid_t access, const Communicator& ranks) {
  MPI_Info hints = MPI_INFO_NULL;
  MPI_Info_create(&hints);
  MPI_Info_set(hints, "romio_ds_write", "disable");  // data sieving takes file locks too
  MPI_Info_set(hints, "cb_buffer_size", fmt::format("{:.0f}", Hdf5File::gather_bytes).c_str());
  // A parallel file system then gives each gathering rank whole stripes of its own. Others ignore these.
  const auto stripe = static_cast<hsize_t>(Hdf5File::gather_bytes);
  MPI_Info_set(hints, "striping_unit", std::to_string(stripe).c_str());
  MPI_Info_set(hints, "striping_factor", std::to_string(std::min(ranks.size(), 32)).c_str());
  H5Pset_fapl_mpio(access, ranks.handle(), hints);
  H5Pset_alignment(access, 8 * stripe, stripe);
  if (!ranks.is_oversubscribed()) {
    H5Pset_all_coll_metadata_ops(access, true);
    H5Pset_coll_metadata_write(access, true);
  }
  MPI_Info_free(&hints);
}

hid_t create_file(const Path& path, hid_t access, bool is_parallel) {
  const std::string name = std::filesystem::absolute(path).string();
  const hid_t id = H5Fcreate(name.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  if (id >= 0 || !is_parallel || name.find(':') == std::string::npos) return id;
  // ROMIO takes what stands before a colon for the name of a file system. Open MPI's own I/O knows no prefix.
  return H5Fcreate(("ufs:" + name).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
}

std::vector<hsize_t> sizes(const std::vector<Index>& values) { return {values.begin(), values.end()}; }

Slab rows_slab(Index rows, Index first, Index own, Index width) {
  return width == 1 ? Slab{{rows}, {first}, {own}} : Slab{{rows, width}, {first, 0}, {own, width}};
}

}  // namespace

class Hdf5File::Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle() {
    if (id_ >= 0 && std::uncaught_exceptions() == 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

Hdf5File Hdf5File::create(const Path& file, const Communicator* ranks) {
  return {file, Mode::create, ranks != nullptr && ranks->size() > 1 ? ranks : nullptr};
}
Hdf5File Hdf5File::amend(const Path& file) {
  copy_whole_file(file, draft_of(file));
  return amend_draft(file);
}
Hdf5File Hdf5File::amend_draft(const Path& file) { return {file, Mode::amend, nullptr}; }
Hdf5File Hdf5File::open(const Path& file) { return {file, Mode::read, nullptr}; }

Hdf5File::Hdf5File(const Path& file, Mode mode, const Communicator* ranks)
    : file_(file), mode_(mode), ranks_(ranks) {
  start_hdf5();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  if (ranks != nullptr) use_mpi_io(access, *ranks);
  const Path draft = draft_of(file);
  errno = 0;
  id_ = check(mode == Mode::create  ? create_file(draft, access, ranks != nullptr)
              : mode == Mode::amend ? H5Fopen(draft.c_str(), H5F_ACC_RDWR, access)
                                    : H5Fopen(file.c_str(), H5F_ACC_RDONLY, access),
              "the file");
}

Hdf5File::~Hdf5File() {
  if (id_ < 0) return;
  if (mode_ == Mode::read) {
    H5Fclose(id_);
    return;
  }
  // A draft that failed is left open, as closing it is collective, but it gives its room on the disk back.
  any_abandoned = true;
  std::error_code ignored;
  std::filesystem::remove(draft_of(file_), ignored);
}

hid_t Hdf5File::check(hid_t result, const std::string& what) const {
  if (result >= 0) {
    errno = 0;
    return result;
  }
  const Hdf5Failure failure = last_hdf5_failure();
  if (mode_ == Mode::read) {
    throw InputError(
        "{}: cannot read {} ({}){}", file_.string(), what, failure.reason,
        failure.error_number != 0 ? "" : ". Check that this is a whole HDF5 file written by Khamsin");
  }
  any_abandoned = true;
  throw RunError("{}: cannot write {} ({}). {}", file_.string(), what, failure.reason,
                 remedy_for(failure.error_number));
}

void Hdf5File::close() {
  check(H5Fclose(id_), "the end of the file");
  id_ = H5I_INVALID_HID;
  if (ranks_ == nullptr) return;
  RawFile(draft_of(file_), O_RDONLY).flush();
  ranks_->barrier();
}

void Hdf5File::commit() {
  close();
  if (ranks_ == nullptr || ranks_->is_root()) commit_draft(file_);
}

Hdf5File::Handle Hdf5File::create_dataset(const std::string& name, hid_t type, hid_t space,
                                          hid_t properties) const {
  const Handle links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  return Handle(check(H5Dcreate(id_, name.c_str(), type, space, links, properties, H5P_DEFAULT), name));
}

/// Returns the matching space in memory.
Hdf5File::Handle Hdf5File::select(hid_t file_space, const Slab& slab, const StridedPoints* spread) const {
  const auto three = [](const Index(&numbers)[3]) { return sizes({numbers, numbers + 3}); };
  const bool is_spread = spread != nullptr && slab.size() > 0;
  Handle memory_space(H5Screate_simple(
      count_of(slab.extent), (is_spread ? three(spread->shape) : sizes(slab.extent)).data(), nullptr));
  if (is_spread) {
    check(H5Sselect_hyperslab(memory_space, H5S_SELECT_SET, three(spread->first).data(), nullptr,
                              sizes(slab.extent).data(), nullptr),
          "a part of an array");
  }
  if (slab.size() > 0) {
    check(H5Sselect_hyperslab(file_space, H5S_SELECT_SET, sizes(slab.offset).data(), nullptr,
                              sizes(slab.extent).data(), nullptr),
          "a part of an array");
  } else {
    H5Sselect_none(file_space);
    H5Sselect_none(memory_space);
  }
  return memory_space;
}

void Hdf5File::write_part(Handle dataset, hid_t type, const Slab& slab, const void* values,
                          const std::string& name, const StridedPoints* spread) {
  if (Slab::whole(slab.shape).size() == 0) return;
  const Handle space(H5Dget_space(dataset)), transfer(H5Pcreate(H5P_DATASET_XFER));
  // Collective writes are the fast ones on a cluster, but they spin, which starves ranks that share a core.
  if (ranks_ != nullptr && !ranks_->is_oversubscribed()) H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
  const double nothing = 0;
  check(H5Dwrite(dataset, type, select(space, slab, spread), space, transfer,
                 values != nullptr ? values : &nothing),
        name);
  check(H5Dclose(dataset.release()), name);
}

void Hdf5File::write(const std::string& name, hid_t type, const Slab& slab, const void* values,
                     const StridedPoints* spread) {
  const Handle space(H5Screate_simple(count_of(slab.shape), sizes(slab.shape).data(), nullptr)),
      properties(H5Pcreate(H5P_DATASET_CREATE));
  write_part(create_dataset(name, type, space, properties), type, slab, values, name, spread);
}

void Hdf5File::write_more(const std::string& name, hid_t type, const Slab& slab, const void* values) {
  write_part(Handle(check(H5Dopen(id_, name.c_str(), H5P_DEFAULT), name)), type, slab, values, name);
}

void Hdf5File::append(const std::string& name, hid_t type, Index kept, Index width, Index added,
                      const void* values) {
  const Slab slab = rows_slab(kept + added, kept, added, width);
  const int rank = count_of(slab.shape);
  if (!has(name)) {
    const hsize_t empty[] = {0, static_cast<hsize_t>(width)}, most[] = {H5S_UNLIMITED, empty[1]},
                  chunk[] = {1024, empty[1]};
    const Handle space(H5Screate_simple(rank, empty, most)), properties(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_chunk(properties, rank, chunk);
    create_dataset(name, type, space, properties);
  }
  Handle dataset(check(H5Dopen(id_, name.c_str(), H5P_DEFAULT), name));
  check(H5Dset_extent(dataset, sizes(slab.shape).data()), name);
  write_part(std::move(dataset), type, slab, values, name);
}

void Hdf5File::set_attribute(const std::string& name, const std::vector<double>& values,
                             const std::string& object) {
  const hsize_t count = values.size();
  const Handle space(count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr));
  const Handle attribute(check(H5Acreate_by_name(id_, object.c_str(), name.c_str(), H5T_NATIVE_DOUBLE, space,
                                                 H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                               name));
  check(H5Awrite(attribute, H5T_NATIVE_DOUBLE, values.data()), name);
}

bool Hdf5File::has(const std::string& name) const { return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0; }

std::vector<std::string> Hdf5File::group_names() const {
  std::vector<std::string> names;
  std::array<char, 256> name{};
  for (hsize_t n = 0;
       H5Lget_name_by_idx(id_, "/", H5_INDEX_NAME, H5_ITER_INC, n, name.data(), name.size(), H5P_DEFAULT) > 0;
       ++n) {
    if (Handle(H5Gopen(id_, name.data(), H5P_DEFAULT)) >= 0) names.emplace_back(name.data());
  }
  return names;
}

std::vector<Index> Hdf5File::shape(const std::string& name) const {
  const Handle dataset(check(H5Dopen(id_, name.c_str(), H5P_DEFAULT), name)), space(H5Dget_space(dataset));
  std::vector<hsize_t> extents(check(H5Sget_simple_extent_ndims(space), name));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return {extents.begin(), extents.end()};
}

Index Hdf5File::offset_of(const std::string& name) const {
  return static_cast<Index>(H5Dget_offset(Handle(check(H5Dopen(id_, name.c_str(), H5P_DEFAULT), name))));
}

void Hdf5File::read(const std::string& name, hid_t type, const Slab& slab, void* values,
                    const StridedPoints* spread) const {
  if (shape(name) != slab.shape) {
    throw InputError("{}: cannot read {} at the size that this case needs. Check that the file belongs to it",
                     file_.string(), name);
  }
  if (slab.size() == 0) return;
  const Handle dataset(H5Dopen(id_, name.c_str(), H5P_DEFAULT)), space(H5Dget_space(dataset));
  check(H5Dread(dataset, type, select(space, slab, spread), space, H5P_DEFAULT, values), name);
}

std::vector<double> Hdf5File::attribute(const std::string& name, const std::string& object) const {
  const Handle attribute(
      check(H5Aopen_by_name(id_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT), name)),
      space(H5Aget_space(attribute));
  std::vector<double> values(H5Sget_simple_extent_npoints(space));
  check(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()), name);
  return values;
}

std::string hdf5_version() {
  start_hdf5();
  unsigned major = 0, minor = 0, release = 0;
  H5get_libversion(&major, &minor, &release);
  return fmt::format("HDF5 {}.{}.{}", major, minor, release);
}

bool has_abandoned_hdf5_file() { return any_abandoned; }

Slab slab_of_rows(const Communicator& ranks, Index own_rows, Index width) {
  const std::vector<Index> counts = ranks.gather_all(own_rows);
  return rows_slab(std::accumulate(counts.begin(), counts.end(), Index{0}),
                   std::accumulate(counts.begin(), counts.begin() + ranks.rank(), Index{0}), own_rows, width);
}

Slab part_of_rows(const Communicator& ranks, Index rows, Index width) {
  const auto start = [&](int rank) {
    return rows / ranks.size() * rank + lesser(Index{rank}, rows % ranks.size());
  };
  return rows_slab(rows, start(ranks.rank()), start(ranks.rank() + 1) - start(ranks.rank()), width);
}

}  // namespace khamsin
